namespace MetaCapi.Sqlite;

/// <summary>
/// SQLite has no queue for its write lock: waiters poll, and would seldom hit the microseconds between a busy writer's transactions.
/// So such a writer leaves the lock free now and then, for longer than waiters take between two tries.
/// </summary>
internal sealed class WriterRest(TimeProvider clock)
{
    private static readonly TimeSpan LongestStretch = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan Rest = TimeSpan.FromMilliseconds(6);

    private TimeSpan _held;
    private long _releasedAt = clock.GetTimestamp();

    /// <summary>Zero if the next write may start.</summary>
    public TimeSpan Due()
    {
        if (clock.GetElapsedTime(_releasedAt) >= Rest)
        {
            _held = TimeSpan.Zero;
        }

        return _held >= LongestStretch ? Rest : TimeSpan.Zero;
    }

    public void NoteWrite(long startedAt)
    {
        _releasedAt = clock.GetTimestamp();
        _held += clock.GetElapsedTime(startedAt, _releasedAt);
    }
}
