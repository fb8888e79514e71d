using System.Diagnostics.CodeAnalysis;
using System.Diagnostics.Metrics;
using MetaCapi.Delivery;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;

namespace MetaCapi.Hosting;

/// <summary>The services of one named client. Adding a name again adds nothing, so that a test can change an app's options.</summary>
internal static class CapiServices
{
    public static CapiBuilder Add(IServiceCollection services, string name)
    {
        ArgumentNullException.ThrowIfNull(services);
        ArgumentNullException.ThrowIfNull(name);
        var builder = new CapiBuilder(name, services.AddHttpClient(name == "" ? "MetaCapi" : $"MetaCapi.{name}"));
        if (services.Any(service => service.ServiceType == typeof(CapiQueue) && name.Equals(service.ServiceKey)))
        {
            return builder;
        }

        AddOptions(services, name);
        ConfigureHttp(builder.HttpClient, name);
        services.AddKeyedSingleton(name, (provider, _) => CreateClient(provider, name, builder.HttpClient.Name));
        services.AddKeyedSingleton(name, (provider, _) => CreateQueue(provider, name));
        services.AddSingleton<IHostedService>(provider => new QueueLifetime(provider, name));
        if (name == "")
        {
            services.TryAddSingleton(provider => provider.GetRequiredKeyedService<CapiClient>(name));
            services.TryAddSingleton(provider => provider.GetRequiredKeyedService<CapiQueue>(name));
        }

        return builder;
    }

    private static void AddOptions(IServiceCollection services, string name)
    {
        services.AddOptions<CapiOptions>(name)
            .Configure<IServiceProvider>((options, provider) => options.TimeProvider = provider.GetService<TimeProvider>() ?? options.TimeProvider)
            .ValidateOnStart();
        services.AddOptions<CapiQueueOptions>(name).ValidateOnStart();
        services.AddSingleton<IValidateOptions<CapiOptions>>(new OptionsCheck<CapiOptions>(name, options => options.Validate()));
        services.AddSingleton<IValidateOptions<CapiQueueOptions>>(new OptionsCheck<CapiQueueOptions>(name, options => options.Validate()));
    }

    private static void ConfigureHttp(IHttpClientBuilder http, string name) => http
        .ConfigureHttpClient(client => client.Timeout = Timeout.InfiniteTimeSpan)
        .ConfigurePrimaryHttpMessageHandler(provider => Transport.CreateHandler(OptionsOf<CapiOptions>(provider, name).Endpoint))

        // The handler renews its own connections.
        .SetHandlerLifetime(Timeout.InfiniteTimeSpan)

        // Handlers that an app gives to all its clients may retry, hedge or log bodies, and the factory logs exceptions unscrubbed.
        .ConfigureAdditionalHttpMessageHandlers((handlers, _) => handlers.Clear())
        .RemoveAllLoggers();

    // One HttpClient for good: the factory makes no more once the container is being disposed, which may be when the queue is flushed.
    private static CapiClient CreateClient(IServiceProvider provider, string name, string httpName) => new(
        OptionsOf<CapiOptions>(provider, name),
        provider.GetRequiredService<IHttpClientFactory>().CreateClient(httpName),
        provider.GetService<ILoggerFactory>(),
        provider.GetService<IMeterFactory>());

    private static CapiQueue CreateQueue(IServiceProvider provider, string name)
    {
        var client = provider.GetRequiredKeyedService<CapiClient>(name);
        var stores = OptionsOf<QueueStores>(provider, name);
        var telemetry = new QueueTelemetry(client.Options, provider.GetRequiredService<ILoggerFactory>(), provider.GetRequiredService<IMeterFactory>());
        return new CapiQueue(client, OptionsOf<CapiQueueOptions>(provider, name), stores.Outbox?.Invoke(provider), stores.Rejects?.Invoke(provider), telemetry);
    }

    private static T OptionsOf<[DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicParameterlessConstructor)] T>(IServiceProvider provider, string name) =>
        provider.GetRequiredService<IOptionsMonitor<T>>().Get(name);
}
