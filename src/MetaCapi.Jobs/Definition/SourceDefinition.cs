using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Parsing;
using MetaCapi.Etl;
using MetaCapi.Jobs.Files;
using MetaCapi.Jobs.Positions;
using MetaCapi.Jobs.Results;
using MetaCapi.Jobs.Sources;
using MetaCapi.Shared;

namespace MetaCapi.Jobs.Definition;

/// <summary>A job's <c>source</c>, or one of its <c>tables</c>: files, a query, or a source from code.</summary>
internal sealed class SourceDefinition
{
    public required Position At { get; init; }

    public required JobSource Rows { get; init; }

    /// <summary>The pattern, if it is files.</summary>
    public string? Path { get; init; }

    public string? ConnectionString { get; init; }

    public SourceQuery? Query { get; init; }

    public WatermarkRule? Watermark { get; init; }

    /// <summary>The column by whose ranges a cluster splits the query, if the job names one.</summary>
    public YamlScalar? PartitionBy { get; init; }

    /// <summary>Whether its blocks may have positions. A watermark takes their place.</summary>
    public bool GivesPositions { get; init; }

    public bool HasPosition => GivesPositions || Watermark is not null;

    /// <summary>Null unless it is files, and none is there.</summary>
    public Problem? MissingFile()
    {
        try
        {
            _ = Path is null ? null : FileGlob.Expand(Path);
            return null;
        }
        catch (SourceException exception)
        {
            return new Problem(JobProblems.MissingFile, At, exception.Message);
        }
    }

    /// <summary>Has the server check the query and the permissions, and compute no row.</summary>
    public TableSource OpenWithoutRows(CancellationToken cancellationToken) =>
        TableSource.OpenPostgres(ConnectionString!, $"SELECT * FROM {SqlText.AsSubquery(Query!.Sql)} AS q LIMIT 0", Query.Parameters, cancellationToken);
}
