namespace MetaCapi.Etl;

/// <summary>What a job asks of a source that is a database.</summary>
/// <param name="Sql">One <c>SELECT</c>, with parameters written as <c>@name</c>.</param>
public sealed record SourceQuery(string Sql)
{
    /// <summary>The parameters' values. Text takes the type that its place in the query calls for.</summary>
    public IReadOnlyDictionary<string, object?> Parameters { get; init; } = new Dictionary<string, object?>();

    /// <summary>
    /// The column whose values are the positions. The source then gives at least the rows that have the position's value, a later one or
    /// none, and unless it is asked for a partition, gives them in that column's order with the missing values first.
    /// </summary>
    public string? Watermark { get; init; }

    /// <summary>The column by whose ranges the query is split. A partition's values are its lowest value and the next one's, null where it is open.</summary>
    public string? PartitionBy { get; init; }

    /// <summary>How many ranges there are at most. The default is 24.</summary>
    public int Partitions { get; init; } = 24;
}
