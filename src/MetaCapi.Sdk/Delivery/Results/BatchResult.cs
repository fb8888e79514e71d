namespace MetaCapi;

/// <summary>How a batch went.</summary>
public enum BatchStatus
{
    /// <summary>No row failed.</summary>
    Success,

    /// <summary>Some rows were delivered and some failed, or Meta counted fewer events than were sent.</summary>
    Partial,

    /// <summary>No row was delivered.</summary>
    Failed,
}

/// <summary>What became of one batch of rows for one pixel, after all its resends and splits. Rows that were all skipped give no result.</summary>
public sealed record BatchResult
{
    /// <summary>The pixel that the batch was for.</summary>
    public string PixelId { get; init; } = "";

    /// <summary>How the batch went.</summary>
    public BatchStatus Status { get; init; }

    /// <summary>The number of the batch's first row; the source's first row is 1.</summary>
    public long FirstRow { get; init; }

    /// <summary>The number of the batch's last row. When pixels are chosen per row, rows in between may belong to other pixels.</summary>
    public long LastRow { get; init; }

    /// <summary>How many events Meta confirmed.</summary>
    public int EventsReceived { get; init; }

    /// <summary>How many rows failed, in mapping or in delivery.</summary>
    public int EventsFailed { get; init; }

    /// <summary>How many rows the mapping's <c>where</c> or the ledger left out, with the repeats that were not sent.</summary>
    public int RowsSkipped { get; init; }

    /// <summary>Meta's id of the reply that <see cref="ErrorMessage"/> comes from, or else of the last reply. Meta's support asks for it.</summary>
    public string? FbTraceId { get; init; }

    /// <summary>Why the first event failed in delivery, or else why the first row failed in mapping. Null on success.</summary>
    public string? ErrorMessage { get; init; }

    /// <summary>
    /// The failed rows, in order. When Meta counts fewer events than were sent it names none, so all of that request's rows are here
    /// as <see cref="FailureKind.Unconfirmed"/>, which is more than <see cref="EventsFailed"/>.
    /// </summary>
    public IReadOnlyList<FailedRow> Failures { get; init; } = [];

    /// <summary>Notes that Meta added to its confirmations, with secrets and the events' values masked.</summary>
    public IReadOnlyList<string> Messages { get; init; } = [];

    /// <summary>Describes the result in one line.</summary>
    public override string ToString() =>
        $"Rows {FirstRow}-{LastRow}: {Status}, {EventsReceived} received, {EventsFailed} failed{(ErrorMessage is null ? "" : $" ({ErrorMessage})")}";
}
