using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using static MetaCapi.Hashing.Sha256Constants;

namespace MetaCapi.Hashing;

/// <summary>Padded messages of one block count, laid out as an engine reads them.</summary>
internal sealed class MessageList(Sha256Engine engine, int blocksPerMessage)
{
    private readonly int _stride = blocksPerMessage * BlockBytes;
    private byte[] _blocks = [];
    private int[] _targets = [];

    public int Count { get; private set; }

    public int BlocksPerMessage => blocksPerMessage;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<byte> Reserve(int capacity)
    {
        // Padding clears up to two blocks past the value.
        var start = Count * _stride;
        if (_blocks.Length - start < capacity + (2 * BlockBytes))
        {
            Grow(start + capacity + (2 * BlockBytes));
        }

        return _blocks.AsSpan(start);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Commit(int length, int target)
    {
        var count = Count;
        var message = _blocks.AsSpan(count * _stride);

        // Clearing a constant length compiles to a few vector stores; the excess falls on the next, unused message.
        message.Slice(length, BlockBytes).Clear();
        message[length] = 0x80;
        BinaryPrimitives.WriteInt64BigEndian(message[(_stride - sizeof(long))..], length * 8L);
        _targets[count] = target;
        Count = count + 1;
    }

    public void DropFrom(int offset)
    {
        while (Count > 0 && _targets[Count - 1] >= offset)
        {
            Count--;
        }
    }

    public void Flush(Span<byte> output, bool wholeGroupsOnly)
    {
        var lanes = engine.Lanes;
        var done = 0;
        while (Count - done >= (wholeGroupsOnly ? lanes : 1))
        {
            var group = Math.Min(lanes, Count - done);
            engine.Hash(_blocks.AsSpan(done * _stride), blocksPerMessage, _targets.AsSpan(done, group), output);
            done += group;
        }

        Count -= done;
        _blocks.AsSpan(done * _stride, Count * _stride).CopyTo(_blocks);
        _targets.AsSpan(done, Count).CopyTo(_targets);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Grow(int bytes)
    {
        // Whole groups, since an engine reads all its lanes even when the last group is short.
        var group = Sha256Engine.MostLanes * _stride;
        Array.Resize(ref _blocks, (Math.Max(bytes, _blocks.Length * 2) + group - 1) / group * group);
        Array.Resize(ref _targets, _blocks.Length / _stride);
    }
}
