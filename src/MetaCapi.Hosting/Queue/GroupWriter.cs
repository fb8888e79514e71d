namespace MetaCapi.Hosting;

/// <summary>Makes one write at a time, of everything that came during the one before, so that many web requests share one wait for the disk.</summary>
internal sealed class GroupWriter<T>(Func<IReadOnlyList<T>, ValueTask> write)
{
    private readonly Lock _lock = new();
    private Task _lastWrite = Task.CompletedTask;
    private List<T>? _gathering;

    /// <summary>Ends as the write that includes these items does.</summary>
    public Task WriteAsync(IEnumerable<T> items)
    {
        lock (_lock)
        {
            if (_gathering is null)
            {
                // Callers go on in parallel, and not ahead of the next write on the writer's thread.
                var written = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
                _ = WriteAfterAsync(_lastWrite, _gathering = []).ContinueWith(written.SetFromTask, TaskScheduler.Default);
                _lastWrite = written.Task;
            }

            _gathering.AddRange(items);
            return _lastWrite;
        }
    }

    private async Task WriteAfterAsync(Task previous, List<T> group)
    {
        await previous.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ForceYielding);
        lock (_lock)
        {
            _gathering = null;
        }

        await write(group).ConfigureAwait(false);
    }
}
