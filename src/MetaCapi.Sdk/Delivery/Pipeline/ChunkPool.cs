namespace MetaCapi.Delivery;

/// <summary>Reuses a send's chunks, so that their buffers grow only once.</summary>
internal sealed class ChunkPool(TimeProvider time) : IDisposable
{
    private readonly Stack<Chunk> _free = new();

    /// <summary>A fresh chunk has a small buffer, which is what a send to very many pixels needs.</summary>
    public Chunk Rent(bool fresh)
    {
        lock (_free)
        {
            if (!_free.TryPop(out var chunk))
            {
                return new Chunk(new EventBatch(time));
            }

            if (!fresh)
            {
                return chunk;
            }

            chunk.Batch.Dispose();
            return new Chunk(new EventBatch(time));
        }
    }

    public void Return(Chunk chunk)
    {
        chunk.Clear();
        lock (_free)
        {
            _free.Push(chunk);
        }
    }

    public void Dispose()
    {
        while (_free.TryPop(out var chunk))
        {
            chunk.Batch.Dispose();
        }
    }
}
