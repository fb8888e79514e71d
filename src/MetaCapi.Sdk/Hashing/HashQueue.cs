using System.Runtime.CompilerServices;
using static MetaCapi.Hashing.Sha256Constants;

namespace MetaCapi.Hashing;

/// <summary>
/// Values that wait to be hashed together, each with the place in the output where its digest belongs.
/// They are raw customer data, so their buffers never go to a shared pool.
/// </summary>
internal sealed class HashQueue(Sha256Engine engine)
{
    /// <summary>Enough to keep the lanes busy, and few enough to stay in the first-level cache.</summary>
    private const int FlushThreshold = 64;

    private readonly MessageList _short = new(engine, blocksPerMessage: 1);

    // One list for each block count, so that all lanes of a call finish together.
    private readonly List<MessageList> _long = [];
    private int _longCount;

    /// <summary>Room for the next value, in the block that it will be hashed from.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<byte> Reserve(int capacity) => _short.Reserve(capacity);

    /// <summary>Queues the first <paramref name="length"/> bytes of the reserved room.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Commit(int length, int target)
    {
        if (length <= LongestSingleBlock)
        {
            _short.Commit(length, target);
        }
        else
        {
            CommitLong(length, target);
        }
    }

    /// <summary>Forgets the values whose digests belong at or after <paramref name="offset"/>.</summary>
    public void DropFrom(int offset)
    {
        _short.DropFrom(offset);
        foreach (var list in _long)
        {
            list.DropFrom(offset);
        }
    }

    /// <summary>Hashes full groups once enough values wait.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void FlushIfFull(byte[] output)
    {
        if (_short.Count >= FlushThreshold)
        {
            _short.Flush(output, wholeGroupsOnly: true);
        }

        if (_longCount >= FlushThreshold)
        {
            FlushLong(output);
        }
    }

    public void Flush(Span<byte> output)
    {
        _short.Flush(output, wholeGroupsOnly: false);
        FlushLong(output);
    }

    private void FlushLong(Span<byte> output)
    {
        foreach (var list in _long)
        {
            list.Flush(output, wholeGroupsOnly: false);
        }

        // Lists for outsized values are not worth their memory.
        _long.RemoveAll(static list => list.BlocksPerMessage > 16);
        _longCount = 0;
    }

    private void CommitLong(int length, int target)
    {
        var list = ListFor(((length + sizeof(long)) / BlockBytes) + 1);
        _short.Reserve(length)[..length].CopyTo(list.Reserve(length));
        list.Commit(length, target);
        _longCount += list.BlocksPerMessage - 1;
    }

    private MessageList ListFor(int blocks)
    {
        foreach (var list in _long)
        {
            if (list.BlocksPerMessage == blocks)
            {
                return list;
            }
        }

        _long.Add(new MessageList(engine, blocks));
        return _long[^1];
    }
}
