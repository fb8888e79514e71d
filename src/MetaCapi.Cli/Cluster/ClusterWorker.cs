using System.Net;
using System.Net.Sockets;
using MetaCapi.Orleans;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;

namespace MetaCapi.Cli;

/// <summary>A silo with Redis for its membership, reminders and state.</summary>
internal static class ClusterWorker
{
    /// <summary>Runs until Ctrl-C, and then hands its partitions on.</summary>
    public static async Task RunAsync(RedisCluster cluster, IPAddress address, int? port, JobWorkerOptions options, Tool tool)
    {
        await cluster.CheckAsync(tool.Interrupts.Stop);
        var (siloPort, gatewayPort) = FindPorts(address, port);
        var builder = RedisCluster.NewHost(tool.Messages);
        builder.UseOrleans(silo => silo
            .ConfigureEndpoints(address, siloPort, gatewayPort)
            .UseRedisClustering(redis => redis.ConfigurationOptions = cluster.Options)
            .UseRedisReminderService(redis => redis.ConfigurationOptions = cluster.Options)
            .AddRedisGrainStorageAsDefault(redis => (redis.ConfigurationOptions, redis.DeleteStateOnClear) = (cluster.Options, true))
            .Configure<ReminderOptions>(reminders => reminders.MinimumReminderPeriod = TimeSpan.FromSeconds(5))
            .Configure<ClusterMembershipOptions>(membership =>
            {
                // A worker that starts after all others were killed waits until three of their signs of life are overdue.
                membership.IAmAliveTablePublishTimeout = TimeSpan.FromSeconds(5);
                membership.ProbeTimeout = TimeSpan.FromSeconds(3);
            })
            .AddMetaCapiJobs(options));

        using var host = builder.Build();
        try
        {
            await host.StartAsync(tool.Interrupts.Stop);
        }
        catch (Exception error) when (!tool.Interrupts.Stop.IsCancellationRequested)
        {
            throw new UsageException($"The worker could not join the cluster: {error.GetBaseException().Message}");
        }

        tool.Messages.Line($"The worker is ready on {new IPEndPoint(address, siloPort)}. Ctrl-C stops it.");
        if (!IPAddress.IsLoopback(address))
        {
            tool.Messages.Warning("Whoever reaches its ports or its Redis can run jobs on it, with its token.");
        }

        await Task.Delay(Timeout.Infinite, tool.Interrupts.Stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await host.StopAsync(tool.Interrupts.Abort).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private static (int Silo, int Gateway) FindPorts(IPAddress address, int? port)
    {
        try
        {
            using TcpListener silo = new(address, port ?? 0), gateway = new(address, port + 1 ?? 0);
            silo.Start();
            gateway.Start();
            return (((IPEndPoint)silo.LocalEndpoint).Port, ((IPEndPoint)gateway.LocalEndpoint).Port);
        }
        catch (SocketException error)
        {
            throw new UsageException($"The worker cannot listen on {address}: {error.Message}. Check --listen and --port.");
        }
    }
}
