using MetaCapi.Delivery;

namespace MetaCapi.Cli;

/// <summary>Tries SQLite's write lock without a connection, which would change the files. SQLite's WAL format puts it at one byte of the index.</summary>
internal static class WriteLockProbe
{
    private const int WriteLockByte = 120;

    // As long as a run waits before a request.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    /// <summary>False where that cannot be told.</summary>
    public static bool StaysLocked(string statePath)
    {
        try
        {
            using var index = new FileStream($"{LinkPaths.Resolve(statePath)}-shm", FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite);
            return !SpinWait.SpinUntil(() => IsFree(index), Patience);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The index exists only while some process has the file open.
            return false;
        }
    }

    private static bool IsFree(FileStream index)
    {
        // .NET has no locks on parts of a file there.
        if (OperatingSystem.IsMacOS())
        {
            return true;
        }

        try
        {
            index.Lock(WriteLockByte, 1);
            index.Unlock(WriteLockByte, 1);
            return true;
        }
        catch (IOException)
        {
            return false;
        }
    }
}
