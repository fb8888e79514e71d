using System.Numerics;

namespace MetaCapi.Normalization;

internal static class SortedTable
{
    /// <summary>A binary search that, unlike the framework's, boxes nothing before the JIT has optimized it. Returns -1 for a missing key.</summary>
    public static int IndexOf<T>(ReadOnlySpan<T> keys, T key)
        where T : struct, IComparisonOperators<T, T, bool>
    {
        var low = 0;
        for (var size = keys.Length; size > 1; size -= size / 2)
        {
            low += keys[low + (size / 2)] <= key ? size / 2 : 0;
        }

        return keys[low] == key ? low : -1;
    }
}
