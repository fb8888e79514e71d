using System.Runtime.CompilerServices;
using static MetaCapi.Hashing.Sha256Constants;

namespace MetaCapi.Hashing;

/// <summary>The digests of every one or two lowercase letters: the closed set of country, state and gender codes.</summary>
internal static class LetterDigests
{
    private const int Letters = 26;
    private const int Codes = Letters * (Letters + 1);

    private static readonly byte[] Table = Compute();

    /// <summary>The hex digest of <paramref name="code"/>, or nothing when it is not one or two letters.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<byte> Find(ReadOnlySpan<byte> code)
    {
        if (code.Length is not (1 or 2))
        {
            return default;
        }

        var (first, last) = ((uint)(code[0] - 'a'), (uint)(code[^1] - 'a'));
        var index = ((code.Length == 1 ? Letters : first) * Letters) + last;
        return first < Letters && last < Letters ? Table.AsSpan((int)index * HexLength, HexLength) : default;
    }

    private static byte[] Compute()
    {
        var table = new byte[Codes * HexLength];
        var queue = new HashQueue(Sha256Engine.Default);
        for (var index = 0; index < Codes; index++)
        {
            var code = queue.Reserve(2);
            var length = index / Letters == Letters ? 1 : 2;
            code[0] = (byte)('a' + (index / Letters));
            code[length - 1] = (byte)('a' + (index % Letters));
            queue.Commit(length, index * HexLength);
        }

        queue.Flush(table);
        return table;
    }
}
