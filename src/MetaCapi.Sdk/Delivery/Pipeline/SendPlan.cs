namespace MetaCapi.Delivery;

/// <summary>Where a send's rows come from, how they become events, and which pixels get them.</summary>
/// <param name="Add">Puts a row with its number into a chunk, as exactly one event, failure or skip.</param>
internal sealed record SendPlan<TRow>(Action<Chunk, TRow, long> Add)
{
    public IEnumerable<TRow>? Rows { get; init; }

    public IAsyncEnumerable<TRow>? AsyncRows { get; init; }

    /// <summary>The pixels that get every row. Null means the client's own.</summary>
    public IReadOnlyList<CapiPixel>? Pixels { get; init; }

    /// <summary>Each names one more pixel for a row. No pixel gets a row twice.</summary>
    public IReadOnlyList<Func<TRow, CapiPixel>> PixelChoosers { get; init; } = [];

    /// <summary>Gives <see cref="RejectedRow.Key"/> for a row that failed before it became an event, while that row is current.</summary>
    public Func<TRow, IReadOnlyDictionary<string, string?>?>? RowKey { get; init; }

    /// <summary>Where the rows come from, when they are to be removed there once they are settled.</summary>
    public OutboxDrain? Drain { get; init; }

    /// <summary>The rows are rejects, which may hold one row several times.</summary>
    public bool IsReplay { get; init; }
}

internal static class SendPlan
{
    public static SendPlan<TRow> For<TRow>(IEnumerable<TRow> rows, IEventMapper<TRow> mapper)
    {
        ArgumentNullException.ThrowIfNull(rows);
        return Mapping(mapper) with { Rows = rows };
    }

    public static SendPlan<TRow> For<TRow>(IAsyncEnumerable<TRow> rows, IEventMapper<TRow> mapper)
    {
        ArgumentNullException.ThrowIfNull(rows);
        return Mapping(mapper) with { AsyncRows = rows };
    }

    public static SendPlan<RejectedRow> ForRejects(IEnumerable<RejectedRow> rejects, Func<RejectedRow, CapiPixel>? choosePixel, ReplayRules rules)
    {
        ArgumentNullException.ThrowIfNull(rejects);
        return new((chunk, reject, _) => AddReject(chunk, reject, rules))
        {
            Rows = rejects,
            Pixels = [],
            PixelChoosers = [choosePixel ?? (reject => reject.PixelId)],
            RowKey = reject => reject.Key,
            IsReplay = true,
        };
    }

    private static SendPlan<TRow> Mapping<TRow>(IEventMapper<TRow> mapper)
    {
        ArgumentNullException.ThrowIfNull(mapper);
        return new((chunk, row, number) => chunk.Add(mapper, row, number));
    }

    private static void AddReject(Chunk chunk, RejectedRow reject, ReplayRules rules)
    {
        if (reject.Event.IsEmpty)
        {
            chunk.Fail(new RowError(reject.Row, reject.Field, reject.Reason) { Code = reject.Code });
        }
        else
        {
            chunk.AddReplayed(reject, rules);
        }
    }
}
