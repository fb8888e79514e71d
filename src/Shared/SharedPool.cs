using System.Buffers;
using System.Numerics;

#if FORMATS
namespace MetaCapi.Formats;
#else
namespace MetaCapi.Shared;
#endif

/// <summary>
/// The sources own their buffers, but the libraries under them rent from <see cref="ArrayPool{T}.Shared"/> and return customers' values
/// to it. The pool gives a thread the array that it returned last, so this must be called on that thread, with no await in between.
/// </summary>
internal static class SharedPool
{
    /// <summary>The buffer in which gzip and zip streams keep their packed input.</summary>
    private const int InflaterBytes = 8 * 1024;

    /// <summary>A workbook's reader has several streams open at once, and each returns its own array.</summary>
    private const int ArraysOfOneSize = 3;

    public static void ClearAfterUnpacking() => Clear<byte>(InflaterBytes / 2, InflaterBytes);

    /// <summary>Clears the arrays that were last returned, of each size that serves a length within the bounds.</summary>
    public static void Clear<T>(int least, int most)
    {
        for (var size = BitOperations.RoundUpToPowerOf2((uint)least); size < 2L * most; size *= 2)
        {
            ClearArrays<T>((int)size, ArraysOfOneSize);
        }
    }

    private static void ClearArrays<T>(int size, int count)
    {
        var array = ArrayPool<T>.Shared.Rent(size);
        if (count > 1)
        {
            ClearArrays<T>(size, count - 1);
        }

        ArrayPool<T>.Shared.Return(array, clearArray: true);
    }
}
