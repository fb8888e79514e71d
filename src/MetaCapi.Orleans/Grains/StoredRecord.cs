namespace MetaCapi.Orleans;

/// <summary>A reentrant grain's state. Changes take turns, and show only once they are stored.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001", Justification = "The semaphore's wait handle is never created.")]
internal sealed class StoredRecord<T>(IPersistentState<Packet> state, Action deactivate)
    where T : class
{
    private readonly SemaphoreSlim _turn = new(1);
    private bool _isOpen;

    /// <summary>Null when nothing is stored. It is opened on first use, so that a newer version's error reaches the caller.</summary>
    public T? Value
    {
        get
        {
            (field, _isOpen) = (_isOpen ? field : state.State.Open<T>(), true);
            return field;
        }

        private set;
    }

    /// <summary>Whether a write failed: the storage is down, or another activation has taken over. Only a new activation can tell which.</summary>
    public bool IsLost { get; private set; }

    /// <summary>Stores what <paramref name="change"/> gives; null deletes the record.</summary>
    public async Task UpdateAsync(Func<T?, T?> change)
    {
        await _turn.WaitAsync();
        try
        {
            var next = change(Value);
            if (IsLost)
            {
                throw new OrleansException("The grain's state is being read again.");
            }

            if (!ReferenceEquals(next, Value))
            {
                await WriteAsync(next);
            }
        }
        finally
        {
            _turn.Release();
        }
    }

    private async Task WriteAsync(T? next)
    {
        state.State = Packet.Of(next);
        try
        {
            await (next is null ? state.ClearStateAsync() : state.WriteStateAsync());
            Value = next;
        }
        catch
        {
            IsLost = true;
            deactivate();
            throw;
        }
    }
}
