namespace MetaCapi.Sqlite;

/// <summary>The <see cref="RunLock"/> of a whole state file. The operating system holds it, so it is never lost.</summary>
internal sealed class FileLock(RunLock? held) : IStoreLock
{
    public CancellationToken Lost => CancellationToken.None;

    /// <summary>Where no lock can be made, the first write tells whether that matters.</summary>
    public static FileLock Take(string path)
    {
        try
        {
            return new FileLock(RunLock.Take(path));
        }
        catch (Exception error) when (error is (IOException and not RunLockedException) or UnauthorizedAccessException)
        {
            return new FileLock(null);
        }
    }

    public ValueTask DisposeAsync()
    {
        held?.Dispose();
        return default;
    }
}
