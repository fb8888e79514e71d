using System.Globalization;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Time.Testing;

namespace MetaCapi.Hosting.Tests;

/// <summary>A host whose client talks to an in-process sandbox, on a clock that moves only when a test moves it. Nothing is retried within a flush.</summary>
internal sealed class App : IAsyncDisposable
{
    public const string Pixel = "1234567890";
    public const string Token = "EAAGm0PX4ZCpsBOzq7Kd1LwYtN8vRj2hUe5fXcAi9";

    public static readonly DateTimeOffset Start = new(2026, 3, 2, 12, 0, 0, TimeSpan.Zero);
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    /// <param name="settings">Settings below the client's section, as in <c>Queue:Capacity=4</c>.</param>
    /// <param name="configure">Runs after the client is added.</param>
    public App(string settings = "", Action<CapiBuilder>? configure = null)
    {
        Sandbox = new CapiSandbox(new SandboxOptions
        {
            TimeProvider = Clock,
            RefuseEvent = json => json.GetProperty("event_id").GetString() == "refused",
            FaultForEvent = json => int.TryParse(json.GetProperty("event_id").GetString(), out var id) ? FaultOfId(id) : null,
        });
        var builder = Microsoft.Extensions.Hosting.Host.CreateEmptyApplicationBuilder(null);
        builder.Configuration.AddInMemoryCollection(Settings($"PixelId={Pixel} AccessToken={Token} Endpoint={Sandbox.Endpoint} MaxRetries=0")).AddInMemoryCollection(Settings(settings));
        builder.Logging.SetMinimumLevel(LogLevel.Trace).AddFakeLogging();
        builder.Services.AddSingleton<TimeProvider>(Clock).AddHealthChecks().AddMetaCapi();
        var capi = builder.Services.AddMetaCapi(builder.Configuration.GetSection("MetaCapi"));
        capi.HttpClient.ConfigurePrimaryHttpMessageHandler(Sandbox.CreateHandler);
        configure?.Invoke(capi);
        Host = builder.Build();
    }

    public FakeTimeProvider Clock { get; } = new(Start);

    public CapiSandbox Sandbox { get; }

    /// <summary>The fault of any request that carries the event with this id.</summary>
    public Func<int, SandboxFault?> FaultOfId { get; set; } = _ => null;

    public IHost Host { get; }

    public CapiQueue Queue => Host.Services.GetRequiredService<CapiQueue>();

    public string Logs => string.Join('\n', Host.Services.GetFakeLogCollector().GetSnapshot().Select(record => $"{record.Level}: {record.Message} {record.Exception}"));

    public IEnumerable<int> StoredIds => Sandbox.Events.Select(stored => int.Parse(stored.EventId!, CultureInfo.InvariantCulture)).Order();

    public static Lead Row(int id) => new($"{id}", $"person{id}@example.com", Start.ToUnixTimeSeconds());

    public static async Task<App> StartAsync(string settings = "", Action<CapiBuilder>? configure = null)
    {
        var app = new App(settings, configure);
        await app.Host.StartAsync();
        return app;
    }

    public async Task<EnqueueStatus> EnqueueAsync(Lead row) => (await Queue.EnqueueAsync(row, LeadMapper.Instance)).Status;

    public async Task EnqueueAsync(int first, int last)
    {
        for (var id = first; id <= last; id++)
        {
            Assert.Equal(EnqueueStatus.Queued, await EnqueueAsync(Row(id)));
        }
    }

    public Task<bool> FlushAsync() => Queue.FlushAsync().WaitAsync(Patience);

    public async Task<HealthReportEntry> CheckHealthAsync() => (await Host.Services.GetRequiredService<HealthCheckService>().CheckHealthAsync()).Entries["metacapi"];

    public async ValueTask DisposeAsync()
    {
        await ((IAsyncDisposable)Host).DisposeAsync().AsTask().WaitAsync(Patience);
        await Sandbox.DisposeAsync();
    }

    private static Dictionary<string, string?> Settings(string settings) => settings.Split(' ', StringSplitOptions.RemoveEmptyEntries)
        .Select(setting => setting.Split('=', 2))
        .ToDictionary(setting => $"MetaCapi:{setting[0]}", string? (setting) => setting[1]);
}
