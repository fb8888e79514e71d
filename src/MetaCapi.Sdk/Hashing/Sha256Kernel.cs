using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static MetaCapi.Hashing.Sha256Constants;

namespace MetaCapi.Hashing;

/// <summary>SHA-256 of as many independent messages as a vector has lanes.</summary>
[SkipLocalsInit]
internal sealed unsafe class Sha256Kernel<TLanes, TVector> : Sha256Engine
    where TLanes : ILanes<TVector>
    where TVector : unmanaged
{
    private const int StateWords = 8;
    private const int BlockWords = 16;
    private const int ScheduleWords = 64;

    public override int Lanes => TLanes.Count;

    public override void Hash(ReadOnlySpan<byte> blocks, int blocksPerMessage, ReadOnlySpan<int> targets, Span<byte> output)
    {
        // Aligned, so that no vector straddles two cache lines.
        var memory = stackalloc byte[(StateWords + ScheduleWords + 1) * sizeof(TVector)];
        var state = (TVector*)(((nuint)memory + (nuint)sizeof(TVector) - 1) & ~((nuint)sizeof(TVector) - 1));
        var schedule = state + StateWords;

        for (var word = 0; word < StateWords; word++)
        {
            state[word] = TLanes.Broadcast(InitialState[word]);
        }

        fixed (byte* input = blocks[..(TLanes.Count * blocksPerMessage * BlockBytes)])
        {
            for (var block = 0; block < blocksPerMessage; block++)
            {
                Load(blocksPerMessage == 1 ? (TVector*)input : Gather(input + (block * BlockBytes), blocksPerMessage, schedule + (3 * BlockWords)), schedule);
                Compress(state, schedule);
            }
        }

        var digests = (byte*)Unload(state, schedule);
        for (var lane = 0; lane < targets.Length; lane++)
        {
            Hex.Write(new ReadOnlySpan<byte>(digests + (lane * DigestBytes), DigestBytes), output.Slice(targets[lane], HexLength));
        }
    }

    /// <summary>Puts one block of each of several longer messages side by side.</summary>
    private static TVector* Gather(byte* first, int blocksPerMessage, TVector* destination)
    {
        for (var lane = 0; lane < TLanes.Count; lane++)
        {
            Unsafe.CopyBlockUnaligned((byte*)destination + (lane * BlockBytes), first + (lane * blocksPerMessage * BlockBytes), BlockBytes);
        }

        return destination;
    }

    /// <summary>Turns blocks of 16 words into 16 vectors that hold one word of every block.</summary>
    private static void Load(TVector* blocks, TVector* schedule)
    {
        var spare = schedule + BlockWords;
        var other = spare + BlockWords;
        for (var lanes = TLanes.Count; lanes > 1; lanes /= 2)
        {
            Shuffle(blocks, spare, BlockWords);
            blocks = spare;
            spare = other;
            other = blocks;
        }

        for (var word = 0; word < BlockWords; word++)
        {
            schedule[word] = TLanes.ReverseBytes(blocks[word]);
        }
    }

    /// <summary>Turns the state into digests that lie one after the other.</summary>
    private static TVector* Unload(TVector* state, TVector* spare)
    {
        Shuffle(state, spare, StateWords);
        Shuffle(spare, state, StateWords);
        Shuffle(state, spare, StateWords);
        for (var word = 0; word < StateWords; word++)
        {
            spare[word] = TLanes.ReverseBytes(spare[word]);
        }

        return spare;
    }

    // A perfect shuffle rotates the bits of each word's index by one, so log2(rows) of them transpose a matrix.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Shuffle(TVector* source, TVector* destination, nint count)
    {
        for (nint i = 0; i < count / 2; i++)
        {
            TLanes.Zip(source[i], source[i + (count / 2)], out destination[2 * i], out destination[(2 * i) + 1]);
        }
    }

    // Not left to tiering: the unoptimized form is some hundred times slower, and a short run would never leave it.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Compress(TVector* state, TVector* w)
    {
        TVector a = state[0], b = state[1], c = state[2], d = state[3], e = state[4], f = state[5], g = state[6], h = state[7];
        ref var k = ref MemoryMarshal.GetReference(Rounds);
        for (var round = 0; round < ScheduleWords; round += 4, w += 4, k = ref Unsafe.Add(ref k, 4))
        {
            Round(a, b, c, ref d, e, f, g, ref h, w[0], k);
            Round(h, a, b, ref c, d, e, f, ref g, w[1], Unsafe.Add(ref k, 1));
            Round(g, h, a, ref b, c, d, e, ref f, w[2], Unsafe.Add(ref k, 2));
            Round(f, g, h, ref a, b, c, d, ref e, w[3], Unsafe.Add(ref k, 3));
            (a, e) = (e, a);
            (b, f) = (f, b);
            (c, g) = (g, c);
            (d, h) = (h, d);

            // A round waits for the one before it, and this independent work fills the gaps.
            if (round < ScheduleWords - BlockWords)
            {
                Extend(w);
                Extend(w + 1);
                Extend(w + 2);
                Extend(w + 3);
            }
        }

        state[0] = TLanes.Add(state[0], a);
        state[1] = TLanes.Add(state[1], b);
        state[2] = TLanes.Add(state[2], c);
        state[3] = TLanes.Add(state[3], d);
        state[4] = TLanes.Add(state[4], e);
        state[5] = TLanes.Add(state[5], f);
        state[6] = TLanes.Add(state[6], g);
        state[7] = TLanes.Add(state[7], h);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Round(TVector a, TVector b, TVector c, ref TVector d, TVector e, TVector f, TVector g, ref TVector h, TVector word, uint constant)
    {
        var sum1 = TLanes.Xor(TLanes.Xor(TLanes.RotateRight(e, 6), TLanes.RotateRight(e, 11)), TLanes.RotateRight(e, 25));
        var t1 = TLanes.Add(TLanes.Add(TLanes.Add(h, TLanes.Add(word, TLanes.Broadcast(constant))), TLanes.Select(e, f, g)), sum1);
        var sum0 = TLanes.Xor(TLanes.Xor(TLanes.RotateRight(a, 2), TLanes.RotateRight(a, 13)), TLanes.RotateRight(a, 22));
        var majority = TLanes.Select(TLanes.Xor(b, c), a, b);
        d = TLanes.Add(d, t1);
        h = TLanes.Add(TLanes.Add(sum0, majority), t1);
    }

    /// <summary>Computes the word of the message schedule that lies 16 after <paramref name="w"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Extend(TVector* w)
    {
        TVector x = w[1], y = w[14];
        var sigma0 = TLanes.Xor(TLanes.Xor(TLanes.RotateRight(x, 7), TLanes.RotateRight(x, 18)), TLanes.ShiftRight(x, 3));
        var sigma1 = TLanes.Xor(TLanes.Xor(TLanes.RotateRight(y, 17), TLanes.RotateRight(y, 19)), TLanes.ShiftRight(y, 10));
        w[16] = TLanes.Add(TLanes.Add(TLanes.Add(w[0], w[9]), sigma0), sigma1);
    }
}
