using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace MetaCapi;

/// <summary>
/// The fingerprints of a run's latest events, in two generations: when the newer is full, the older is forgotten. So a repeat is
/// always seen within <see cref="Reach"/> different events, and the memory stays at 32 MiB.
/// </summary>
internal sealed class RecentEvents(int reach = RecentEvents.Reach) : IDisposable
{
    public const int Reach = 1 << 20;

    private const int FirstSlots = 256;
    private const int Growth = 8;

    private Table _newer;
    private Table _older;

    /// <summary>Starts loading what <see cref="Add"/> will read. The tables are far larger than the processor's caches.</summary>
    public void Prefetch(ulong fingerprint)
    {
        _newer.Prefetch(fingerprint);
        _older.Prefetch(fingerprint);
    }

    /// <summary>Takes any fingerprint but zero. False if it was there already.</summary>
    public bool Add(ulong fingerprint)
    {
        // Both generations are asked before making room, which may forget the older.
        var isInOlder = _older.Contains(fingerprint);
        if (_newer.IsFull)
        {
            if (_newer.Contains(fingerprint))
            {
                return false;
            }

            MakeRoom();
        }

        return _newer.Add(fingerprint) && !isInOlder;
    }

    public void Dispose()
    {
        _newer.Free();
        _older.Free();
    }

    private void MakeRoom()
    {
        if (_newer.Count < reach)
        {
            GrowNewer(Math.Min(Math.Max(FirstSlots, _newer.Slots.Length * Growth), reach * 2));
            return;
        }

        // The forgotten table is used again. If it were freed, the C allocator would keep a copy for each thread that made one.
        (_older, _newer) = (_newer, _older);
        _newer.Clear();
        if (_newer.Slots.IsEmpty)
        {
            _newer = new Table(reach * 2);
        }
    }

    private void GrowNewer(int size)
    {
        var larger = new Table(size);
        foreach (var fingerprint in _newer.Slots)
        {
            _ = fingerprint != 0 && larger.Add(fingerprint);
        }

        _newer.Free();
        _newer = larger;
    }

    /// <summary>A set with open addressing, at most half full. It is outside the managed heap, so that an outgrown one is gone at once.</summary>
    private unsafe struct Table(int size)
    {
        private readonly ulong* _slots = Allocate(size);
        private readonly int _shift = 64 - BitOperations.Log2((uint)size);

        public int Count { get; private set; }

        public readonly bool IsFull => Count * 2 >= size;

        public readonly Span<ulong> Slots => new(_slots, size);

        public readonly void Prefetch(ulong fingerprint)
        {
            if (Sse.IsSupported && size > 0)
            {
                Sse.Prefetch0(_slots + (fingerprint >> _shift));
            }
        }

        public readonly bool Contains(ulong fingerprint) => size > 0 && SlotOf(fingerprint) != 0;

        public bool Add(ulong fingerprint)
        {
            ref var slot = ref SlotOf(fingerprint);
            if (slot != 0)
            {
                return false;
            }

            slot = fingerprint;
            Count++;
            return true;
        }

        public void Clear()
        {
            Slots.Clear();
            Count = 0;
        }

        public void Free()
        {
            NativeMemory.Free(_slots);
            this = default;
        }

        /// <summary>Cleared by hand: a page that the system clears faults twice, when it is first read and again when it is written.</summary>
        private static ulong* Allocate(int size)
        {
            var slots = (ulong*)NativeMemory.Alloc((nuint)size, sizeof(ulong));
            new Span<ulong>(slots, size).Clear();
            return slots;
        }

        private readonly ref ulong SlotOf(ulong fingerprint)
        {
            var slots = Slots;
            var index = (int)(fingerprint >> _shift);
            while (slots[index] != 0 && slots[index] != fingerprint)
            {
                index = (index + 1) & (slots.Length - 1);
            }

            return ref slots[index];
        }
    }
}
