namespace MetaCapi.Delivery;

/// <summary>
/// Orders a pixel's faults and successes. A request that fails, and fails again after another has passed, is itself at fault;
/// without that pass, an outage or the setup explains it as well.
/// </summary>
internal sealed class PassRecord
{
    private readonly Lock _lock = new();
    private long _moments;
    private long _latestPass;

    /// <summary>The moment at which the latest request that passed was sent, or 0. Its reply may be late, so when that came proves nothing.</summary>
    public long LatestPass => Volatile.Read(ref _latestPass);

    /// <summary>A number above that of every earlier moment.</summary>
    public long Now() => Interlocked.Increment(ref _moments);

    public void NotePass(long sentAt)
    {
        lock (_lock)
        {
            Volatile.Write(ref _latestPass, Math.Max(_latestPass, sentAt));
        }
    }
}
