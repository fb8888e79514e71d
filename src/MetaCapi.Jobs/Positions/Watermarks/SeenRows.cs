namespace MetaCapi.Jobs.Positions;

/// <summary>Digests of the rows that the next run will read again, so that it neither sends nor rejects them a second time.</summary>
/// <param name="nextRunReads">Gives the test for such a row's place, as far as this run has got.</param>
internal sealed class SeenRows(Func<Predicate<RowPlace?>> nextRunReads)
{
    /// <summary>Past this many, the ledger alone keeps a row from being sent twice.</summary>
    private const int MostRemembered = 20_000;

    private readonly List<(RowPlace? Place, ulong Digest)> _rows = [];

    public void Add(RowPlace? place, ulong digest)
    {
        _rows.Add((place, digest));
        if (_rows.Count >= 2 * MostRemembered)
        {
            Prune();
        }
    }

    public HashSet<ulong> ToSet()
    {
        Prune();
        return [.. _rows.Select(row => row.Digest)];
    }

    private void Prune()
    {
        var isReadAgain = nextRunReads();
        _rows.RemoveAll(row => !isReadAgain(row.Place));
        _rows.RemoveRange(0, Math.Max(0, _rows.Count - MostRemembered));
    }
}
