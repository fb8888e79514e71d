using MetaCapi;
using MetaCapi.Hosting;
using Microsoft.Extensions.Configuration;

namespace Microsoft.Extensions.DependencyInjection;

/// <summary>Registers a <see cref="CapiClient"/> and its <see cref="CapiQueue"/> as singletons. Their options are checked when the host starts.</summary>
public static class CapiServiceCollectionExtensions
{
    /// <summary>Adds the client, with <see cref="CapiOptions"/> from a section and <see cref="CapiQueueOptions"/> from its <c>Queue</c>.</summary>
    public static CapiBuilder AddMetaCapi(this IServiceCollection services, IConfiguration section) => services.AddMetaCapi("", section);

    /// <summary>Adds the client, with options set in code.</summary>
    public static CapiBuilder AddMetaCapi(this IServiceCollection services, Action<CapiOptions> configure) => services.AddMetaCapi("", configure);

    /// <summary>Adds one of several clients, with options from a section. The name is the key of its services and the name of its options.</summary>
    public static CapiBuilder AddMetaCapi(this IServiceCollection services, string name, IConfiguration section)
    {
        ArgumentNullException.ThrowIfNull(section);
        return CapiServices.Add(services, name)
            .Configure(options => ConfigurationReader.Read(name, section, options))
            .ConfigureQueue(options => ConfigurationReader.Read(name, section.GetSection(ConfigurationReader.QueueSection), options));
    }

    /// <summary>Adds one of several clients, with options set in code. The name is the key of its services and the name of its options.</summary>
    public static CapiBuilder AddMetaCapi(this IServiceCollection services, string name, Action<CapiOptions> configure) =>
        CapiServices.Add(services, name).Configure(configure);
}
