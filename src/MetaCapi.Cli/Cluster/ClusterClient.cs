using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;

namespace MetaCapi.Cli;

/// <summary>A submitter's connection to the workers.</summary>
internal sealed class ClusterClient(IHost host) : IAsyncDisposable
{
    private const int Attempts = 30;

    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);

    public IGrainFactory Grains => host.Services.GetRequiredService<IClusterClient>();

    /// <summary>Waits half a minute for a worker, which may be starting too.</summary>
    public static async Task<ClusterClient> ConnectAsync(RedisCluster cluster, Tool tool)
    {
        await (await cluster.ConnectAsync(tool.Interrupts.Stop)).DisposeAsync();
        var (builder, attempts) = (RedisCluster.NewHost(tool.Messages), 0);
        builder.UseOrleansClient(client => client
            .UseRedisClustering(redis => redis.ConfigurationOptions = cluster.Options)
            .Configure<GatewayOptions>(gateways => gateways.GatewayListRefreshPeriod = Interval * 2)
            .UseConnectionRetryFilter(async (_, cancellation) =>
            {
                tool.Messages.NotesOnce(["Waiting for a worker."]);
                await Task.Delay(Interval, cancellation);
                return ++attempts < Attempts;
            }));
        var host = builder.Build();
        try
        {
            await host.StartAsync(tool.Interrupts.Stop);
            return new ClusterClient(host);
        }
        catch (Exception)
        {
            host.Dispose();
            tool.Interrupts.Stop.ThrowIfCancellationRequested();
            throw new UsageException("No worker of this cluster answers. Start one with: metacapi worker --cluster HOST:PORT");
        }
    }

    public async ValueTask DisposeAsync()
    {
        using var patience = new CancellationTokenSource(Interval * 2);
        await host.StopAsync(patience.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        host.Dispose();
    }
}
