using System.Net;
using System.Net.Sockets;
using MetaCapi.Orleans;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;

namespace MetaCapi.Cli;

/// <summary>A silo with Redis for its membership, reminders and state.</summary>
internal static class ClusterWorker
{
    private static readonly TimeSpan RejoinInterval = TimeSpan.FromSeconds(2), LeavingPatience = TimeSpan.FromSeconds(3);

    /// <summary>Runs until Ctrl-C, and then hands its partitions on. A silo that has lost its place in the cluster is replaced by a new one.</summary>
    public static async Task RunAsync(RedisCluster cluster, IPAddress address, int? port, JobWorkerOptions options, Tool tool)
    {
        var (stop, hasJoined) = (tool.Interrupts.Stop, false);
        do
        {
            try
            {
                await RunSiloAsync(cluster, address, port, options, tool);
                hasJoined = true;
            }
            catch (OperationCanceledException) when (hasJoined && stop.IsCancellationRequested)
            {
                // Ctrl-C came while it was joining anew, with nothing to hand on.
            }
            catch (UsageException refusal) when (hasJoined)
            {
                tool.Messages.WarningsOnce([$"{refusal.Message} The worker keeps trying."]);
                await Task.Delay(RejoinInterval, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
        while (!stop.IsCancellationRequested);
    }

    private static async Task RunSiloAsync(RedisCluster cluster, IPAddress address, int? port, JobWorkerOptions options, Tool tool)
    {
        await using var connection = await cluster.ConnectAsync(tool.Interrupts.Stop);
        var (siloPort, gatewayPort) = FindPorts(address, port);
        var watch = new MembershipWatch();
        var builder = RedisCluster.NewHost(tool.Messages);
        builder.UseOrleans(silo => silo
            .ConfigureEndpoints(address, siloPort, gatewayPort)
            .UseRedisClustering(redis => (redis.ConfigurationOptions, redis.CreateMultiplexer) = (cluster.Options, _ => Task.FromResult((connection, true))))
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
        builder.Services.AddSingleton<IFatalErrorHandler>(watch);

        using var host = builder.Build();
        try
        {
            await host.StartAsync(tool.Interrupts.Stop);
        }
        catch (Exception error) when (!tool.Interrupts.Stop.IsCancellationRequested)
        {
            await AbandonAsync(host);
            throw new UsageException($"The worker could not join the cluster: {error.GetBaseException().Message}");
        }

        tool.Messages.Line($"The worker is ready on {new IPEndPoint(address, siloPort)}. Ctrl-C stops it.");
        if (!IPAddress.IsLoopback(address))
        {
            tool.Messages.Warning("Whoever reaches its ports or its Redis can run jobs on it, with its token.");
        }

        if (await watch.WaitForLossAsync(host.Services, tool.Interrupts.Stop) is { } reason)
        {
            tool.Messages.Warning($"{reason} The worker joins anew.");
            await AbandonAsync(host);
            return;
        }

        await host.StopAsync(tool.Interrupts.Abort).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    // A silo outside the cluster has nobody to hand over to.
    private static async Task AbandonAsync(IHost host)
    {
        // It keeps its ports until it has written its leave into the membership table, so there must be one.
        var table = host.Services.GetRequiredService<IMembershipTable>();
        await table.InitializeMembershipTableAsync(tryInitTableVersion: true).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        using var patience = new CancellationTokenSource(LeavingPatience);
        await host.StopAsync(patience.Token).WaitAsync(LeavingPatience * 10).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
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
