using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace MetaCapi.Hashing;

/// <summary>Eight messages at a time, for AVX2.</summary>
internal readonly struct Lanes256 : ILanes<Vector256<uint>>
{
    public static int Count => 8;

    public static Vector256<uint> Broadcast(uint value) => Vector256.Create(value);

    public static Vector256<uint> Add(Vector256<uint> a, Vector256<uint> b) => a + b;

    public static Vector256<uint> Xor(Vector256<uint> a, Vector256<uint> b) => a ^ b;

    public static Vector256<uint> Select(Vector256<uint> mask, Vector256<uint> a, Vector256<uint> b) => Vector256.ConditionalSelect(mask, a, b);

    public static Vector256<uint> ShiftRight(Vector256<uint> value, byte bits) => value >>> bits;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<uint> RotateRight(Vector256<uint> value, [ConstantExpected] byte bits) =>
        Avx512F.VL.IsSupported ? Avx512F.VL.RotateRight(value, bits) : (value >>> bits) | (value << (32 - bits));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<uint> ReverseBytes(Vector256<uint> value) => Vector256.Shuffle(value.AsByte(), Vector256.Create(0x0405060700010203UL, 0x0c0d0e0f08090a0bUL, 0x1415161710111213UL, 0x1c1d1e1f18191a1bUL).AsByte()).AsUInt32();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Zip(Vector256<uint> a, Vector256<uint> b, out Vector256<uint> low, out Vector256<uint> high)
    {
        if (Avx2.IsSupported)
        {
            // These instructions interleave within each 128-bit half, so the halves are regrouped.
            var (x, y) = (Avx2.UnpackLow(a, b), Avx2.UnpackHigh(a, b));
            low = Avx2.Permute2x128(x, y, 0x20);
            high = Avx2.Permute2x128(x, y, 0x31);
        }
        else
        {
            Lanes128.Zip(a.GetLower(), b.GetLower(), out var first, out var second);
            Lanes128.Zip(a.GetUpper(), b.GetUpper(), out var third, out var fourth);
            (low, high) = (Vector256.Create(first, second), Vector256.Create(third, fourth));
        }
    }
}
