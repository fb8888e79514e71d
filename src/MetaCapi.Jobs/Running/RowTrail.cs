using System.Globalization;
using MetaCapi.Etl;
using MetaCapi.Jobs.Definition;
using MetaCapi.Jobs.Rows;

namespace MetaCapi.Jobs.Running;

/// <summary>How far a partition is settled. A cluster stores it as JSON, so its members keep their names.</summary>
/// <param name="Row">All rows up to and including this one are delivered, skipped or saved as rejects.</param>
/// <param name="Digest">Tells whether those rows are still the same.</param>
/// <param name="RowsMapped">How many of them became events.</param>
/// <param name="Totals">What became of them, for each pixel.</param>
internal sealed record ResumePoint(long Row, string Digest, long RowsMapped, IReadOnlyList<SendSummary> Totals);

/// <summary>
/// A running digest of a partition's rows as they reach the mapping, so that a change in the source, a table or a transform shows
/// alike. It is a sum, since a query may give the rows of one key in any order.
/// </summary>
internal sealed class RowTrail
{
    public const string ChangeNote = "The rows changed after their checkpoint was taken, so they were sent again from the first, but for those in a ledger.";

    private readonly CellDigest _digest = new();
    private readonly Scratch _scratch = new();
    private readonly Stage _mapping;
    private UInt128 _sum, _sumBeforeLast;

    public RowTrail(JobDefinition job, JobOptions options, Stage mapping)
    {
        _mapping = mapping;

        // What a rehearsal confirmed must not count for Meta, nor one pixel's rows for another.
        var sizes = job.Source?.Path is null ? [] : options.Partition?.Part?.Values.Select(path => new FileInfo(path!).Length) ?? [];
        var origin = TextDigest.Of(
        [
            options.Client.Rehearsal ?? "",
            options.Client.PixelId,
            .. job.Destinations.Select(destination => destination.Pixel.Id),
            .. sizes.Select(size => size.ToString(CultureInfo.InvariantCulture)),
        ]);
        _sum = UInt128.Parse(origin[..32], NumberStyles.HexNumber, CultureInfo.InvariantCulture);
    }

    public long Rows { get; private set; }

    public void Add(TableRow row)
    {
        _scratch.Reset();
        for (var ordinal = 0; row.Problem is null && ordinal < row.Columns.Count; ordinal++)
        {
            _digest.Add(row[ordinal], _scratch);
        }

        (_sumBeforeLast, _sum) = (_sum, unchecked(_sum + _digest.Take()));
        Rows++;
    }

    /// <summary>Reads past the settled rows; false if they are not those that were settled.</summary>
    public bool SkipTo(ResumePoint point, IEnumerator<TableRow> rows, CancellationToken cancellationToken)
    {
        while (Rows < point.Row && rows.MoveNext())
        {
            cancellationToken.ThrowIfCancellationRequested();
            Add(rows.Current);
        }

        _mapping.RowsOut = point.RowsMapped;
        return Rows == point.Row && Hex(_sum) == point.Digest;
    }

    public SendOptions Follow(SendOptions send, Func<ResumePoint, ValueTask> onSettled) => send with
    {
        FirstRow = Rows + 1,
        Bookmark = () => new Mark(Rows, _sum, _sumBeforeLast, _mapping.RowsOut),
        OnSettled = checkpoint => onSettled(((Mark)checkpoint.Bookmark!).At(checkpoint.Row, checkpoint.Totals)),
    };

    private static string Hex(UInt128 sum) => sum.ToString("x32", CultureInfo.InvariantCulture);

    // The send may have read one row past its checkpoint.
    private sealed record Mark(long Rows, UInt128 Sum, UInt128 SumBeforeLast, long RowsMapped)
    {
        public ResumePoint At(long row, IReadOnlyList<SendSummary> totals) => new(row, Hex(row == Rows ? Sum : SumBeforeLast), RowsMapped, totals);
    }
}
