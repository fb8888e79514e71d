namespace MetaCapi.Cli;

/// <summary>The locks of a command's state file and rejects file. They are taken before any slow work, so that an overlapping run ends at once.</summary>
internal sealed class RunLocks : IDisposable
{
    private readonly RunLock? _state;
    private readonly RunLock? _rejects;

    /// <exception cref="RunLockedException">Another run has one of the files.</exception>
    public RunLocks(string? statePath, string? rejectsPath)
    {
        _state = RunLock.TakeIfPossible(statePath);
        try
        {
            // One file named twice is a mistake of usage, which opening them reports.
            var isSameFile = _state is not null && !string.IsNullOrWhiteSpace(rejectsPath) && FilePaths.IsAmong(rejectsPath, [statePath!]);
            _rejects = isSameFile ? null : RunLock.TakeIfPossible(rejectsPath);
        }
        catch
        {
            _state?.Dispose();
            throw;
        }
    }

    public void Dispose()
    {
        _rejects?.Dispose();
        _state?.Dispose();
    }
}
