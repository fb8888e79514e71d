using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace MetaCapi.Hashing;

/// <summary>Sixteen messages at a time, for AVX-512.</summary>
internal readonly struct Lanes512 : ILanes<Vector512<uint>>
{
    public static int Count => 16;

    public static Vector512<uint> Broadcast(uint value) => Vector512.Create(value);

    public static Vector512<uint> Add(Vector512<uint> a, Vector512<uint> b) => a + b;

    public static Vector512<uint> Xor(Vector512<uint> a, Vector512<uint> b) => a ^ b;

    public static Vector512<uint> Select(Vector512<uint> mask, Vector512<uint> a, Vector512<uint> b) => Vector512.ConditionalSelect(mask, a, b);

    public static Vector512<uint> ShiftRight(Vector512<uint> value, byte bits) => value >>> bits;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<uint> RotateRight(Vector512<uint> value, [ConstantExpected] byte bits) =>
        Avx512F.IsSupported ? Avx512F.RotateRight(value, bits) : (value >>> bits) | (value << (32 - bits));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<uint> ReverseBytes(Vector512<uint> value) => Vector512.Shuffle(value.AsByte(), Vector512.Create(
        0x0405060700010203UL, 0x0c0d0e0f08090a0bUL, 0x1415161710111213UL, 0x1c1d1e1f18191a1bUL,
        0x2425262720212223UL, 0x2c2d2e2f28292a2bUL, 0x3435363730313233UL, 0x3c3d3e3f38393a3bUL).AsByte()).AsUInt32();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Zip(Vector512<uint> a, Vector512<uint> b, out Vector512<uint> low, out Vector512<uint> high)
    {
        var lowOrder = Vector512.Create(0u, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
        if (Avx512F.IsSupported)
        {
            low = Avx512F.PermuteVar16x32x2(a, lowOrder, b);
            high = Avx512F.PermuteVar16x32x2(a, lowOrder + Vector512.Create(8u), b);
        }
        else
        {
            Lanes256.Zip(a.GetLower(), b.GetLower(), out var first, out var second);
            Lanes256.Zip(a.GetUpper(), b.GetUpper(), out var third, out var fourth);
            (low, high) = (Vector512.Create(first, second), Vector512.Create(third, fourth));
        }
    }
}
