namespace MetaCapi.Etl;

/// <summary>A part of a job's source, which goes through the same pipeline as the whole. <c>tables</c> are always read whole.</summary>
internal abstract record JobPartition
{
    /// <summary>Every partition reads the <c>tables</c>, and only the first reports their malformed rows.</summary>
    public bool IsFirst { get; init; } = true;

    /// <summary>Some of the files that <see cref="SourceDefinition.ListFiles"/> gives.</summary>
    public sealed record Files(IReadOnlyList<string> Paths) : JobPartition;

    /// <summary>
    /// The query's rows with <paramref name="From"/> &lt;= key &lt; <paramref name="Before"/>, in the order of the key. A null bound
    /// is open, and rows without a key belong to the range that is open below. Row numbers repeat only if the key is unique.
    /// </summary>
    public sealed record KeyRange(string Column, string? From, string? Before) : JobPartition;
}
