using Orleans.Concurrency;

namespace MetaCapi.Orleans;

// Calls that wait for news return within a second, so a short timeout notices a lost silo early. Every call can be repeated.

/// <summary>One job, keyed by <see cref="JobRequest.ToKey"/>.</summary>
[Alias("metacapi-job")]
internal interface IJobGrain : IGrainWithStringKey
{
    /// <summary>Starts the <see cref="JobRecord"/>, unless a run is under way or not yet closed. Gives the <see cref="JobStatus"/> of whichever stands.</summary>
    [Alias("submit")]
    Task<Packet> SubmitAsync(Packet run);

    /// <summary>Gives the run's <see cref="JobStatus"/> after a short wait; nothing if another submitter has closed it.</summary>
    [Alias("watch")]
    [ResponseTimeout("00:00:05")]
    Task<Packet> WatchAsync(string runId, bool stop);

    [Alias("note-saved-rejects")]
    Task NoteSavedRejectsAsync(string runId, int partition, long entry);

    /// <summary>Deletes what an ended run stored, but for the checkpoints if the next run is to resume.</summary>
    [Alias("close")]
    Task CloseAsync(string runId, bool keepsCheckpoints);

    /// <summary>Passes a throttling reply's pause on to every partition.</summary>
    [Alias("throttle")]
    [OneWay]
    Task ThrottleAsync(TimeSpan pause);
}

/// <summary>One partition of one phase of a run.</summary>
[Alias("metacapi-partition")]
internal interface IPartitionGrain : IGrainWithStringKey
{
    /// <summary>Makes sure that the <see cref="PartitionOrder"/> is being carried out, and gives a <see cref="PartitionReport"/>.</summary>
    [Alias("follow")]
    [ResponseTimeout("00:00:05")]
    Task<Packet> FollowAsync(Packet order);

    /// <summary>Gives a <see cref="LogPage"/>.</summary>
    [Alias("read-log")]
    [ResponseTimeout("00:00:10")]
    Task<Packet> ReadLogAsync(int page);

    [Alias("delete")]
    Task DeleteAsync();
}

/// <summary>A full page of a partition's log.</summary>
[Alias("metacapi-page")]
internal interface IPageGrain : IGrainWithStringKey
{
    [Alias("write")]
    Task WriteAsync(Packet entries);

    [Alias("read")]
    Task<Packet> ReadAsync();

    [Alias("delete")]
    Task DeleteAsync();
}

internal static class GrainKeys
{
    public static IPartitionGrain Partition(this IGrainFactory grains, string runId, int index, bool onlyChecks = false) =>
        grains.GetGrain<IPartitionGrain>(FormattableString.Invariant($"{runId}-{(onlyChecks ? "check-" : "")}{index}"));

    public static IPageGrain Page(this IGrainFactory grains, string partitionKey, int number) =>
        grains.GetGrain<IPageGrain>(FormattableString.Invariant($"{partitionKey}-{number}"));
}
