using System.Collections.Concurrent;
using System.Threading.Channels;
using Microsoft.Extensions.Time.Testing;

namespace MetaCapi.Delivery.Tests;

/// <summary>A clock that notes each wait and jumps to its end. It does not jump for a timer set to <see cref="Never"/>, or one that is set later.</summary>
internal sealed class SkippingClock(DateTimeOffset start) : FakeTimeProvider(start)
{
    public static readonly TimeSpan Never = TimeSpan.FromHours(23.5);

    public ConcurrentQueue<TimeSpan> Waits { get; } = new();

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
    {
        if (dueTime != Never && dueTime != Timeout.InfiniteTimeSpan)
        {
            Waits.Enqueue(dueTime);
            Advance(dueTime);
            ThreadPool.QueueUserWorkItem(_ => callback(state));
        }

        return base.CreateTimer(callback, state, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
    }
}

/// <summary>A clock that stands still, and tells when someone has begun a wait.</summary>
internal sealed class WatchedClock(DateTimeOffset start) : FakeTimeProvider(start)
{
    private readonly Channel<TimeSpan> _waits = Channel.CreateUnbounded<TimeSpan>();

    public Task<TimeSpan> NextWaitAsync() => _waits.Reader.ReadAsync().AsTask().WaitAsync(TimeSpan.FromMinutes(1));

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
    {
        var timer = base.CreateTimer(callback, state, dueTime, period);
        if (dueTime != SkippingClock.Never && dueTime != Timeout.InfiniteTimeSpan)
        {
            _waits.Writer.TryWrite(dueTime);
        }

        return timer;
    }
}

internal sealed class ListSink : List<RejectedRow>, IRejectSink
{
    public Exception? Error { get; set; }

    public ValueTask WriteAsync(IReadOnlyList<RejectedRow> rows, CancellationToken cancellationToken = default)
    {
        AddRange(Error is null ? rows : throw Error);
        return ValueTask.CompletedTask;
    }
}

internal sealed class SetLedger : IDeliveryLedger
{
    public ConcurrentDictionary<Guid, bool> Keys { get; } = new();

    public Exception? FindError { get; set; }

    public Exception? AddError { get; set; }

    public ValueTask FindAsync(ReadOnlyMemory<Guid> keys, Memory<bool> found, CancellationToken cancellationToken = default)
    {
        for (var index = 0; index < keys.Length; index++)
        {
            found.Span[index] = FindError is null ? Keys.ContainsKey(keys.Span[index]) : throw FindError;
        }

        return ValueTask.CompletedTask;
    }

    public ValueTask AddAsync(ReadOnlyMemory<Guid> keys, CancellationToken cancellationToken = default)
    {
        foreach (var key in AddError is { } error ? throw error : keys.Span)
        {
            Keys[key] = true;
        }

        return ValueTask.CompletedTask;
    }
}

/// <summary>Lets a test step in before the sandbox, or instead of it.</summary>
internal sealed class Interceptor(HttpMessageHandler inner, Func<HttpRequestMessage, Func<Task<HttpResponseMessage>>, Task<HttpResponseMessage>> answer)
    : DelegatingHandler(inner)
{
    protected override Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken) =>
        answer(request, () => base.SendAsync(request, cancellationToken));
}

internal sealed class TempFolder : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("metacapi-");

    public string this[string name] => Path.Combine(_folder.FullName, name);

    public void Dispose() => _folder.Delete(recursive: true);
}
