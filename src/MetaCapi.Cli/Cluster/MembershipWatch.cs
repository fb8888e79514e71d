using Microsoft.Extensions.DependencyInjection;
using Orleans.Clustering.Redis;

namespace MetaCapi.Cli;

/// <summary>
/// Notices that a silo no longer belongs to its cluster: Redis lost its entry, or the others declared it dead. Orleans cannot mend
/// either, and its own handler of fatal errors would end the process.
/// </summary>
internal sealed class MembershipWatch : IFatalErrorHandler
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);

    private volatile string? _fatalError;

    public bool IsUnexpected(Exception exception) => true;

    public void OnFatalException(object? sender = null, string? context = null, Exception? exception = null) =>
        _fatalError ??= $"Orleans gave up on this worker: {context ?? exception?.Message}";

    /// <summary>Gives the reason, or null if <paramref name="stop"/> came first.</summary>
    public async Task<string?> WaitForLossAsync(IServiceProvider silo, CancellationToken stop)
    {
        var (table, self) = (silo.GetRequiredService<IMembershipTable>(), silo.GetRequiredService<ILocalSiloDetails>().SiloAddress);
        while (!stop.IsCancellationRequested)
        {
            if (await IsMissingAsync(table, self, stop))
            {
                return "Redis no longer knows this worker. If it lost its data, the runs that were under way must be submitted again.";
            }

            if (_fatalError is { } reason)
            {
                return reason;
            }

            await Task.Delay(Interval, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        return null;
    }

    private static async Task<bool> IsMissingAsync(IMembershipTable table, SiloAddress self, CancellationToken stop)
    {
        try
        {
            return (await table.ReadRowAsync(self, stop)).Members.Count == 0;
        }
        catch (RedisClusteringException)
        {
            // Redis answered, and has no table at all.
            return true;
        }
        catch (Exception)
        {
            // A Redis that is away may come back with its data.
            return false;
        }
    }
}
