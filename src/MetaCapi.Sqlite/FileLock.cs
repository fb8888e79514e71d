namespace MetaCapi.Sqlite;

/// <summary>The <see cref="RunLock"/> of a whole state file. The operating system holds it, so it is never lost.</summary>
internal sealed class FileLock(RunLock? held) : IStoreLock
{
    public CancellationToken Lost => CancellationToken.None;

    /// <param name="fullPath">The file that was opened, wherever the current folder is now.</param>
    /// <param name="givenPath">The file as its user knows it.</param>
    public static FileLock Take(string fullPath, string givenPath)
    {
        try
        {
            return new FileLock(RunLock.Take(fullPath));
        }
        catch (RunLockedException refusal)
        {
            throw new RunLockedException(refusal.Message.Replace(fullPath, givenPath, StringComparison.Ordinal), refusal.Holder);
        }
        catch (UnauthorizedAccessException error)
        {
            throw new StateFileException(
                $"The state file {givenPath} cannot be locked. Another user's run may have it; if not, check the permissions of its folder and its .lock file.",
                error);
        }
        catch (IOException)
        {
            // No run can make a lock there, as on a full disk. The first write tells whether that matters.
            return new FileLock(null);
        }
    }

    public ValueTask DisposeAsync()
    {
        held?.Dispose();
        return default;
    }
}
