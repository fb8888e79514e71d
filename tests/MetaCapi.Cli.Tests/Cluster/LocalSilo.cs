using System.Collections.Concurrent;
using MetaCapi.Etl;
using MetaCapi.Orleans;
using MetaCapi.Testing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace MetaCapi.Cli.Tests;

/// <summary>A silo inside the test, with its sandbox. It sends one batch of 10 at a time, and a test can step into its grains' calls.</summary>
internal sealed class LocalSilo : IAsyncDisposable, ILoggerProvider, ILogger
{
    private readonly IHost _host;

    private LocalSilo(CapiSandbox sandbox)
    {
        Sandbox = sandbox;
        var options = new CapiOptions { Endpoint = sandbox.Endpoint, AccessToken = Workspace.Token, BatchSize = 10, MaxConcurrency = 1 };
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Logging.AddProvider(this).AddFilter((category, level) => category.StartsWith("MetaCapi.Orleans", StringComparison.Ordinal));
        builder.UseOrleans(silo => silo
            .UseLocalhostClustering(Loopback.FreePort(), Loopback.FreePort()).AddMemoryGrainStorageAsDefault().UseInMemoryReminderService()
            .AddIncomingGrainCallFilter(call => call.Grain is JobGrain or PartitionGrain or PageGrain ? OnCall(call) : call.Invoke())
            .AddMetaCapiJobs(new JobWorkerOptions { Client = options, MaxPartitions = 1, Sources = Sources }));
        _host = builder.Build();
    }

    public CapiSandbox Sandbox { get; }

    public Workspace Workspace { get; } = Orders.Prepare();

    public Dictionary<string, IRowSource> Sources { get; } = [];

    public Func<IIncomingGrainCallContext, Task> OnCall { get; set; } = call => call.Invoke();

    public ConcurrentQueue<string> Warnings { get; } = new();

    public static async Task<LocalSilo> StartAsync()
    {
        var silo = new LocalSilo(await CapiSandbox.StartAsync(new SandboxOptions { AccessToken = Workspace.Token }));
        silo.Workspace.Write("job.yaml", TestCluster.Job);
        await silo._host.StartAsync();
        return silo;
    }

    public void WritePart(string name, int firstOrder, int rows, string amount = "19.9") => Workspace.Write(
        $"parts/{name}.csv", $"{Orders.Header}\n{string.Concat(Enumerable.Range(firstOrder, rows).Select(order => Orders.Row(order, amount) + "\n"))}");

    public IClusterClient Client => _host.Services.GetRequiredService<IClusterClient>();

    public Task<JobSummary> RunAsync() => RunAsync(Job.Load(Workspace.PathOf("job.yaml")));

    public Task<JobSummary> RunAsync(Job job, JobOptions options = null) => Client.RunJobAsync(job, options).WaitAsync(TimeSpan.FromMinutes(1));

    /// <summary>Runs the job until a fatal reply stops it.</summary>
    public async Task StopAfterAsync(int batches)
    {
        Sandbox.Enqueue([.. Enumerable.Repeat(SandboxFault.None(), batches)]);
        Sandbox.StandingFault = SandboxFault.Fatal();
        Assert.Equal(StopCause.FatalReply, (await Assert.ThrowsAsync<CapiException>(RunAsync)).Cause);
        Sandbox.StandingFault = null;
    }

    public async ValueTask DisposeAsync()
    {
        await _host.StopAsync();
        _host.Dispose();
        Sandbox.Dispose();
        Workspace.Dispose();
    }

    void IDisposable.Dispose()
    {
    }

    ILogger ILoggerProvider.CreateLogger(string categoryName) => this;

    IDisposable ILogger.BeginScope<TState>(TState state) => null;

    bool ILogger.IsEnabled(LogLevel logLevel) => logLevel >= LogLevel.Warning;

    void ILogger.Log<TState>(LogLevel logLevel, EventId eventId, TState state, Exception exception, Func<TState, Exception, string> formatter) =>
        Warnings.Enqueue(formatter(state, exception));
}
