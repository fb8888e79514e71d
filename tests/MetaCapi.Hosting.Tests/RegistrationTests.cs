using System.Text.Json.Nodes;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Options;

namespace MetaCapi.Hosting.Tests;

public sealed class RegistrationTests
{
    [Theory]
    [InlineData("PixelId=", "CapiOptions.PixelId must be set")]
    [InlineData($"PixelId={App.Token}", "CapiOptions.PixelId must be set")]
    [InlineData("AccessToken=", "CapiOptions.AccessToken must be set")]
    [InlineData("BatchSize=1001", "CapiOptions.BatchSize must be from 1 to 1000")]
    [InlineData($"BatchSize={App.Token}", "MetaCapi:BatchSize must be a whole number")]
    [InlineData($"Endpoint={App.Token}", "MetaCapi:Endpoint must be an absolute https address")]
    [InlineData("RequestTimeout=30", "MetaCapi:RequestTimeout must be hours, minutes and seconds")]
    [InlineData($"Token={App.Token}", "MetaCapi:Token is not a setting; there are PixelId, AccessToken,")]
    [InlineData("Queue:Size=5", "MetaCapi:Queue:Size is not a setting; there are Capacity,")]
    [InlineData("Queue:Capacity=0", "CapiQueueOptions.Capacity must be at least 1")]
    [InlineData("Queue:FlushInterval=00:00:00", "CapiQueueOptions.FlushInterval must be at least")]
    public async Task A_wrong_setting_stops_the_start_and_is_named_without_its_value(string setting, string message)
    {
        await using var app = new App(setting);

        var error = await Assert.ThrowsAsync<OptionsValidationException>(() => app.Host.StartAsync());

        Assert.Contains(message, error.Message);
        Assert.DoesNotContain(App.Token, $"{error} {app.Logs}");
    }

    [Fact]
    public void Every_option_can_be_set_from_configuration()
    {
        var values = new Dictionary<Type, object>
        {
            [typeof(string)] = "77",
            [typeof(bool)] = true,
            [typeof(int)] = 7,
            [typeof(int?)] = 7,
            [typeof(TimeSpan)] = TimeSpan.FromSeconds(7),
            [typeof(Uri)] = new Uri("http://127.0.0.1:7/"),
        };
        var properties = typeof(CapiOptions).GetProperties().Concat(typeof(CapiQueueOptions).GetProperties())
            .Where(property => property.PropertyType != typeof(TimeProvider))
            .ToDictionary(property => property, property => property.Name switch { "ApiVersion" => "v27.0", "PartnerAgent" => "shop", _ => values[property.PropertyType] });
        var configuration = new ConfigurationBuilder()
            .AddInMemoryCollection(properties.ToDictionary(pair => (pair.Key.DeclaringType == typeof(CapiOptions) ? "" : "queue:") + pair.Key.Name.ToLowerInvariant(), pair => pair.Value.ToString()))
            .Build();

        using var provider = new ServiceCollection().AddMetaCapi(configuration).Services.BuildServiceProvider();

        object[] options = [provider.GetRequiredService<IOptions<CapiOptions>>().Value, provider.GetRequiredService<IOptions<CapiQueueOptions>>().Value];
        Assert.All(properties, pair => Assert.Equal(pair.Value, pair.Key.GetValue(options.Single(pair.Key.DeclaringType!.IsInstanceOfType))));
    }

    [Fact]
    public void The_manuals_configuration_is_valid_and_shows_the_queues_defaults()
    {
        var json = JsonNode.Parse(Repository.Read("docs/hosting.md").Split("```json")[1].Split("```")[0])!;
        json["MetaCapi"]!["AccessToken"] = App.Token;
        var configuration = new ConfigurationBuilder().AddJsonStream(new MemoryStream(System.Text.Encoding.UTF8.GetBytes(json.ToJsonString()))).Build();

        using var provider = new ServiceCollection().AddMetaCapi(configuration.GetSection("MetaCapi")).Services.BuildServiceProvider();

        Assert.Equal(App.Pixel, provider.GetRequiredService<IOptions<CapiOptions>>().Value.PixelId);
        Assert.Equivalent(new CapiQueueOptions { Capacity = 10_000 }, provider.GetRequiredService<IOptions<CapiQueueOptions>>().Value);
    }

    [Fact]
    public async Task Named_clients_have_their_own_pixel_token_and_queue()
    {
        await using var sandbox = await CapiSandbox.StartAsync(new SandboxOptions { Pixels = { ["111"] = "eu-token", ["222"] = "us-token" } });
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Configuration.AddInMemoryCollection([new("Pixels:Eu:PixelId", "111"), new("Pixels:Eu:AccessToken", "eu-token"), new("Pixels:Us:PixelId", "222"), new("Pixels:Us:AccessToken", "us-token")]);
        builder.Services.ConfigureAll<CapiOptions>(options => options.Endpoint = sandbox.Endpoint);

        builder.Services.AddMetaCapi("eu", builder.Configuration.GetSection("Pixels:Eu"));
        builder.Services.AddMetaCapi("us", builder.Configuration.GetSection("Pixels:Us"));
        builder.Services.AddHealthChecks().AddMetaCapi("eu").AddMetaCapi("us");

        using var host = builder.Build();
        await host.StartAsync();
        var rows = Lead.Many(2, DateTimeOffset.UtcNow.ToUnixTimeSeconds()).ToArray();
        await host.Services.GetRequiredKeyedService<CapiClient>("eu").SendAsync(rows[..1], LeadMapper.Instance);
        await host.Services.GetRequiredKeyedService<CapiQueue>("us").EnqueueAsync(rows[1], LeadMapper.Instance);
        Assert.True(await host.Services.GetRequiredKeyedService<CapiQueue>("us").FlushAsync());
        await host.StopAsync();

        Assert.Equal([("111", "1"), ("222", "2")], sandbox.Events.Select(stored => (stored.PixelId, stored.EventId)));
        Assert.Null(host.Services.GetService<CapiClient>());
    }

    [Fact]
    public async Task A_named_clients_problem_says_whose_it_is()
    {
        await using var app = new App(configure: capi => capi.Services.AddMetaCapi("eu", options => options.PixelId = "111"));

        Assert.StartsWith("CapiOptions[\"eu\"].AccessToken must be set", (await Assert.ThrowsAsync<OptionsValidationException>(() => app.Host.StartAsync())).Message);
    }

    [Fact]
    public async Task Adding_a_client_again_only_changes_its_options()
    {
        await using var app = await App.StartAsync(configure: capi => capi.Services.AddMetaCapi(options => options.TestEventCode = "TEST1"));

        await app.EnqueueAsync(1, 1);
        await app.Host.StopAsync();

        Assert.Equal("TEST1", Assert.Single(app.Sandbox.Events).TestEventCode);
        Assert.Single(app.Host.Services.GetKeyedServices<CapiQueue>(""));
    }

    [Fact]
    public async Task Handlers_for_all_of_an_apps_clients_are_left_out_and_the_clients_own_are_not()
    {
        var seenBy = new List<string>();
        await using var app = await App.StartAsync(configure: capi =>
        {
            capi.HttpClient.AddHttpMessageHandler(() => new Watcher(_ => seenBy.Add("own")));
            capi.Services.ConfigureHttpClientDefaults(all => all.AddHttpMessageHandler(() => new Watcher(_ => seenBy.Add("all"))));
        });

        await app.EnqueueAsync(1, 1);
        await app.FlushAsync();

        Assert.Equal(["own"], seenBy);
    }

    [Fact]
    public async Task With_trace_logging_a_connection_error_that_quotes_the_body_shows_no_token()
    {
        await using var app = await App.StartAsync(configure: capi => capi.HttpClient.ConfigurePrimaryHttpMessageHandler(
            () => new Watcher(request => throw new HttpRequestException($"Could not send {new StreamReader(request.Content!.ReadAsStream()).ReadToEnd()}"))));

        await app.EnqueueAsync(1, 1);
        await app.FlushAsync();

        Assert.Contains("Could not send", app.Logs);
        Assert.DoesNotContain(App.Token[..12], app.Logs);
    }

    [Fact]
    public async Task A_redirect_is_not_followed()
    {
        await using var elsewhere = await CapiSandbox.StartAsync();
        await using var sandbox = await CapiSandbox.StartAsync();
        sandbox.StandingFault = SandboxFault.Reply(302, "", headers: new Dictionary<string, string> { ["Location"] = $"{elsewhere.Endpoint}v26.0/1/events" });
        var services = new ServiceCollection();
        services.AddMetaCapi(options => (options.PixelId, options.AccessToken, options.Endpoint) = (App.Pixel, App.Token, sandbox.Endpoint));
        await using var provider = services.BuildServiceProvider();

        await Assert.ThrowsAsync<CapiException>(() => provider.GetRequiredService<CapiClient>().SendAsync(Lead.Many(1, DateTimeOffset.UtcNow.ToUnixTimeSeconds()), LeadMapper.Instance));

        Assert.Equal((1, 0), (sandbox.RequestCount, elsewhere.RequestCount));
    }

    [Fact]
    public void A_worker_service_does_not_need_ASP_NET_Core()
    {
        // The delivery tests run this program with a host and a queue.
        var runtime = File.ReadAllText(Path.ChangeExtension(BuiltProgram.StartInfo("tests/MetaCapi.CrashTarget").ArgumentList[0], "runtimeconfig.json"));

        Assert.Contains("Microsoft.NETCore.App", runtime);
        Assert.DoesNotContain("AspNetCore", runtime);
    }

    private sealed class Watcher(Action<HttpRequestMessage> see) : DelegatingHandler
    {
        protected override Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
        {
            see(request);
            return base.SendAsync(request, cancellationToken);
        }
    }
}
