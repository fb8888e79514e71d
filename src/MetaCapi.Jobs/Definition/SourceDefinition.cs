using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Parsing;

namespace MetaCapi.Etl;

/// <summary>A job's <c>source</c>, or one of its <c>tables</c>: either files or a query.</summary>
internal sealed class SourceDefinition
{
    public required Position At { get; init; }

    public string? Path { get; init; }

    public SourceOptions Options { get; init; } = new();

    public string? ConnectionString { get; init; }

    public string? Query { get; init; }

    public IReadOnlyDictionary<string, object?> Parameters { get; init; } = new Dictionary<string, object?>();

    public YamlScalar? Watermark { get; init; }

    public Lookback? Lookback { get; init; }

    /// <summary>The column by whose ranges a cluster splits the query.</summary>
    public YamlScalar? PartitionBy { get; init; }

    public int? Partitions { get; init; }

    public bool IsQuery => Path is null;

    public IReadOnlyList<string> ListFiles() => FileGlob.Expand(Path!);

    public TableSource Open(JobPartition? partition, CancellationToken cancellationToken) => (partition, IsQuery) switch
    {
        (null, false) => TableSource.OpenFiles(ListFiles(), Options),
        (null, true) => Select("*", "", [], cancellationToken),
        (JobPartition.Files files, false) => TableSource.OpenFiles(files.Paths, Options),
        (JobPartition.KeyRange range, true) => OpenRange(range, cancellationToken),
        _ => throw new ArgumentException("The partition is not of the source's kind.", nameof(partition)),
    };

    /// <summary>A query's rows from a watermark value on, in order, after those that have no value.</summary>
    public TableSource OpenFrom(string? value, CancellationToken cancellationToken)
    {
        var column = Column(Watermark!.Text);
        var condition = value is null ? "" : $"WHERE {column} >= @metacapi_from OR {column} IS NULL";
        return Select("*", $"{condition} ORDER BY {column} NULLS FIRST", new() { ["metacapi_from"] = value }, cancellationToken);
    }

    /// <summary>Runs <c>SELECT columns FROM (the query) AS q clauses</c>.</summary>
    public TableSource Select(string columns, string clauses, Dictionary<string, object?> parameters, CancellationToken cancellationToken) =>
        TableSource.OpenPostgres(
            ConnectionString!,
            $"SELECT {columns} FROM {SqlText.AsSubquery(Query!)} AS q {clauses}",
            Parameters.Concat(parameters.Where(parameter => parameter.Value is not null)).ToDictionary(),
            cancellationToken);

    /// <summary>A column of the query, for <see cref="Select"/>.</summary>
    public static string Column(string name) => $"q.{SqlText.Identifier(name)}";

    private TableSource OpenRange(JobPartition.KeyRange range, CancellationToken cancellationToken)
    {
        var key = Column(range.Column);
        var below = range.Before is null ? "true" : $"{key} < @metacapi_before";
        var condition = range.From is null ? $"{below} OR {key} IS NULL" : $"{key} >= @metacapi_from AND {below}";
        return Select("*", $"WHERE {condition} ORDER BY {key}", new() { ["metacapi_from"] = range.From, ["metacapi_before"] = range.Before }, cancellationToken);
    }
}
