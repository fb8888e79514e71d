using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Orleans.Configuration;
using StackExchange.Redis;

namespace MetaCapi.Cli;

/// <summary>The Redis through which workers and submitters find each other.</summary>
internal sealed class RedisCluster
{
    // Part of every key in Redis, so it must not change.
    private const string Name = "metacapi";

    private readonly ConfigurationOptions _options;

    private RedisCluster(ConfigurationOptions options) => _options = options;

    public ConfigurationOptions Options => _options.Clone();

    /// <summary>Reads HOST:PORT, which may be followed by StackExchange.Redis's options. No message quotes it, since it may hold a password.</summary>
    public static RedisCluster At(string address)
    {
        try
        {
            if (!address.Contains("://", StringComparison.Ordinal) && ConfigurationOptions.Parse(address) is { EndPoints.Count: > 0 } options)
            {
                options.Password ??= Environment.GetEnvironmentVariable("METACAPI_REDIS_PASSWORD");
                return new RedisCluster(options);
            }
        }
        catch (ArgumentException)
        {
        }

        throw new UsageException("--cluster must be the HOST:PORT of a Redis server, such as 127.0.0.1:6379. A password goes in METACAPI_REDIS_PASSWORD.");
    }

    /// <summary>A host that leaves signals and the terminal to the tool.</summary>
    public static HostApplicationBuilder NewHost(Messages messages)
    {
        var builder = Host.CreateEmptyApplicationBuilder(settings: null);
        builder.Services.AddSingleton<IHostLifetime, ToolLifetime>();
        builder.Services.Configure<ClusterOptions>(cluster => cluster.ClusterId = cluster.ServiceId = Name);
        builder.Logging.AddProvider(new ClusterLog(messages));
        return builder;
    }

    /// <summary>Gives a connection that Redis has answered. Orleans would retry for minutes, and then bury the cause.</summary>
    public async Task<IConnectionMultiplexer> ConnectAsync(CancellationToken cancellation)
    {
        ConnectionMultiplexer? redis = null;
        try
        {
            redis = await ConnectionMultiplexer.ConnectAsync(Options).WaitAsync(cancellation);
            await redis.GetDatabase().PingAsync();
            return redis;
        }
        catch (Exception error) when (error is RedisException or TimeoutException)
        {
            redis?.Dispose();
            throw new UsageException(IsRefusedLogin(error)
                ? "Redis refused the login. Set METACAPI_REDIS_PASSWORD to its password."
                : "No Redis answers at the address that --cluster names. Start redis-server there, or correct the address.");
        }
    }

    private static bool IsRefusedLogin(Exception error) => error is RedisConnectionException { FailureType: ConnectionFailureType.AuthenticationFailure };

    private sealed class ToolLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
