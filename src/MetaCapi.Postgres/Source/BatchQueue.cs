using System.Threading.Channels;

namespace MetaCapi.Postgres;

/// <summary>
/// Batches on their way from one writer to one reader: a few in memory, and the rest in a <see cref="SpillFile"/>.
/// The writer waits only when there is room in neither.
/// </summary>
internal sealed class BatchQueue(long mostFileBytes) : IDisposable
{
    private const int MostMemoryBytes = 2 * 1024 * 1024;

    private readonly SpillFile _file = new(mostFileBytes);
    private readonly Channel<Entry> _entries = Channel.CreateUnbounded<Entry>();
    private readonly Channel<bool> _roomWasMade = Channel.CreateBounded<bool>(1);
    private int _memoryBytes;

    public async Task AddAsync(byte[] batch, CancellationToken cancellationToken)
    {
        Entry? entry;
        while ((entry = TryKeep(batch)) is null)
        {
            await _roomWasMade.Reader.ReadAsync(cancellationToken).ConfigureAwait(false);
        }

        _entries.Writer.TryWrite(entry.Value);
    }

    /// <summary>Nothing more is taken. The reader gets the error once it has the earlier batches. Only the first call counts.</summary>
    public void End(Exception? error = null) => _entries.Writer.TryComplete(error);

    /// <returns>Null at the end.</returns>
    public async Task<byte[]?> TakeAsync(CancellationToken cancellationToken)
    {
        if (!await _entries.Reader.WaitToReadAsync(cancellationToken).ConfigureAwait(false) || !_entries.Reader.TryRead(out var entry))
        {
            return null;
        }

        var batch = entry.InMemory ?? _file.Take(entry.Length);
        Interlocked.Add(ref _memoryBytes, -(entry.InMemory?.Length ?? 0));
        _roomWasMade.Writer.TryWrite(true);
        return batch;
    }

    public void Dispose() => _file.Dispose();

    private Entry? TryKeep(byte[] batch)
    {
        if (Volatile.Read(ref _memoryBytes) < MostMemoryBytes)
        {
            Interlocked.Add(ref _memoryBytes, batch.Length);
            return new(batch, batch.Length);
        }

        return _file.TryAdd(batch) ? new(null, batch.Length) : null;
    }

    private readonly record struct Entry(byte[]? InMemory, int Length);
}
