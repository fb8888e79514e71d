namespace MetaCapi;

/// <summary>Something in a run that is probably wrong, but failed no row. It never holds one of the rows' values.</summary>
public sealed record Finding
{
    /// <summary>What was found, as a name that never changes, such as <c>repeated_event_id</c>.</summary>
    public string Code { get; init; } = "";

    /// <summary>The event field that it is about; null when it is about the rows as a whole.</summary>
    public string? Field { get; init; }

    /// <summary>How many rows it concerns.</summary>
    public long Count { get; init; }

    /// <summary>The numbers of the first of those rows, five at most.</summary>
    public IReadOnlyList<long> FirstRows { get; init; } = [];

    /// <summary>What it means, in a sentence. The wording may change.</summary>
    public string Description => FindingCodes.Parse(Code)?.Description() ?? "";

    /// <summary>What to do about it. The wording may change.</summary>
    public string Fix => FindingCodes.Parse(Code)?.Fix() ?? "";

    /// <summary>Describes the finding in one line.</summary>
    public override string ToString() => $"{Code}{(Field is null ? "" : $" at {Field}")}, {Count} of the rows: {Description} {Fix}";

    /// <summary>Whether both say the same of the same rows.</summary>
    public bool Equals(Finding? other) =>
        other is not null && (Code, Field, Count) == (other.Code, other.Field, other.Count) && FirstRows.SequenceEqual(other.FirstRows);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Code, Field, Count);
}
