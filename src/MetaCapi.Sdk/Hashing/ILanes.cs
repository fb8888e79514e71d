using System.Diagnostics.CodeAnalysis;

namespace MetaCapi.Hashing;

/// <summary>What the SHA-256 kernel needs of a vector of 32-bit words. Every width runs anywhere, if slowly.</summary>
internal interface ILanes<TVector>
    where TVector : unmanaged
{
    static abstract int Count { get; }

    static abstract TVector Broadcast(uint value);

    static abstract TVector Add(TVector a, TVector b);

    static abstract TVector Xor(TVector a, TVector b);

    /// <summary>The bits of <paramref name="a"/> where the mask is set, else those of <paramref name="b"/>.</summary>
    static abstract TVector Select(TVector mask, TVector a, TVector b);

    static abstract TVector ShiftRight(TVector value, byte bits);

    static abstract TVector RotateRight(TVector value, [ConstantExpected] byte bits);

    static abstract TVector ReverseBytes(TVector value);

    /// <summary>Interleaves the words of two vectors: a0 b0 a1 b1 and so on.</summary>
    static abstract void Zip(TVector a, TVector b, out TVector low, out TVector high);
}
