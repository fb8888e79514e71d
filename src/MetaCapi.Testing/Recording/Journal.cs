using System.Text.Json;

namespace MetaCapi.Testing.Recording;

/// <summary>Everything that the sandbox remembers, under one lock.</summary>
internal sealed class Journal(SandboxOptions options)
{
    private readonly Lock _lock = new();
    private readonly List<SandboxEvent> _events = [];
    private readonly List<SandboxRequest> _requests = [];
    private readonly SeenEvents _seen = new(options.KeepEvents ? int.MaxValue : 100_000);
    private TaskCompletionSource _changed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private string? _lastFailure;
    private long _eventCount;
    private long _duplicateCount;
    private long _requestCount;
    private int _active;
    private int _peak;

    public IReadOnlyList<SandboxEvent> Events => Snapshot(_events);

    public IReadOnlyList<SandboxRequest> Requests => Snapshot(_requests);

    public long EventCount => Read(in _eventCount);

    public long DuplicateCount => Read(in _duplicateCount);

    public long RequestCount => Read(in _requestCount);

    public int PeakConcurrentRequests => Read(in _peak);

    public void Enter()
    {
        lock (_lock)
        {
            _peak = Math.Max(_peak, ++_active);
        }
    }

    public void Leave()
    {
        lock (_lock)
        {
            _active--;
        }
    }

    public void Record(SandboxRequest request, IReadOnlyList<JsonElement> accepted)
    {
        var keys = options.Deduplicate ? accepted.Select(json => DuplicateKey.Of(request.PixelId!, json)).ToArray() : null;
        var now = request.ReceivedAt.ToUnixTimeSeconds();
        lock (_lock)
        {
            for (var i = 0; i < accepted.Count; i++)
            {
                if (keys?[i] is { } key && !_seen.Add(key, now))
                {
                    request.DuplicateCount++;
                }
                else if (options.KeepEvents)
                {
                    _events.Add(new SandboxEvent(request.PixelId!, request.TestEventCode, accepted[i]));
                }
            }

            request.StoredCount = accepted.Count - request.DuplicateCount;
            request.Number = ++_requestCount;
            _eventCount += request.StoredCount;
            _duplicateCount += request.DuplicateCount;
            _lastFailure = request.StatusCode == 200 ? _lastFailure : request.ToString();
            if (options.KeepEvents)
            {
                _requests.Add(request);
            }

            // Waiters need the lock to look, so they go on only after the callback.
            _changed.SetResult();
            _changed = new(TaskCreationOptions.RunContinuationsAsynchronously);
            options.OnRequest?.Invoke(request);
        }
    }

    public async Task WaitAsync(Func<bool> isDone, string goal, CancellationToken cancellationToken)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        patience.CancelAfter(options.WaitTimeout);
        while (true)
        {
            Task changed;
            lock (_lock)
            {
                if (isDone())
                {
                    return;
                }

                cancellationToken.ThrowIfCancellationRequested();
                if (patience.IsCancellationRequested)
                {
                    throw new TimeoutException(
                        $"Waited {options.WaitTimeout} for {goal}, but the sandbox stored {_eventCount} events from {_requestCount} requests"
                        + $" and dropped {_duplicateCount} duplicates.{(_lastFailure is null ? "" : " Last failure: ")}{_lastFailure}");
                }

                changed = _changed.Task;
            }

            await changed.WaitAsync(patience.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private T Read<T>(in T counter)
    {
        lock (_lock)
        {
            return counter;
        }
    }

    private T[] Snapshot<T>(List<T> items)
    {
        lock (_lock)
        {
            return options.KeepEvents
                ? [.. items]
                : throw new InvalidOperationException("This sandbox only counts. Read EventCount and RequestCount, or turn SandboxOptions.KeepEvents on.");
        }
    }
}
