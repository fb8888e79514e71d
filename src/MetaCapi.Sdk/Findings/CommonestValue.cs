using System.Runtime.CompilerServices;

namespace MetaCapi;

/// <summary>
/// Finds the value that is in most of a stream, in 8 KiB. Values are spread over buckets, and each bucket holds a majority vote.
/// A common value has few rivals in its bucket, so its count is nearly always exact, and it is never too high.
/// </summary>
internal sealed class CommonestValue
{
    private const int BucketBits = 7;

    private readonly Bucket[] _buckets = new Bucket[1 << BucketBits];

    /// <summary>The rows of the value that was seen most.</summary>
    public RowCount Rows
    {
        get
        {
            var most = default(RowCount);
            foreach (ref readonly var bucket in _buckets.AsSpan())
            {
                most = bucket.Rows.Count > most.Count ? bucket.Rows : most;
            }

            return most;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ulong fingerprint, long row)
    {
        ref var bucket = ref _buckets[fingerprint >> (64 - BucketBits)];
        if (bucket.Fingerprint != fingerprint)
        {
            if (--bucket.Lead > 0)
            {
                return;
            }

            bucket = default;
            bucket.Fingerprint = fingerprint;
        }

        bucket.Lead++;
        bucket.Rows.Add(row);
    }

    private struct Bucket
    {
        public ulong Fingerprint;

        /// <summary>How many more times the value came than its rivals did.</summary>
        public long Lead;
        public RowCount Rows;
    }
}
