using MetaCapi.Catalogue;
using MetaCapi.Compiler.Parsing;

namespace MetaCapi.Etl;

/// <summary>Reads a job's <c>source</c> and <c>tables</c>.</summary>
internal sealed class SourceReader(JobFile file)
{
    public static readonly string[] FileKeys = ["path", "format", "encoding", "delimiter", "header_row", "sheet"];
    public static readonly string[] QueryKeys = ["postgres", "query", "parameters"];
    public static readonly string[] WatermarkKeys = ["watermark", "lookback"];
    public static readonly string[] PartitionKeys = ["partition_by", "partitions"];

    private readonly YamlShapes _shapes = file.Shapes;

    public Dictionary<string, SourceDefinition> ReadTables(YamlMap job)
    {
        var tables = new Dictionary<string, SourceDefinition>(StringComparer.OrdinalIgnoreCase);
        foreach (var entry in _shapes.Map(job, "tables")?.Entries ?? [])
        {
            if (entry.Name.Length == 0 || Names.Match(entry.Name, TransformCode.Input) || !tables.TryAdd(entry.Name, Read(entry.Value, isMain: false)))
            {
                _shapes.Report(entry.Key.At, $"The name {Names.Quote(entry.Name)} is taken. Give the table another.");
            }
        }

        return tables;
    }

    public SourceDefinition Read(YamlNode node, bool isMain)
    {
        // 'orders.csv' is short for '{path: orders.csv}'.
        var map = node as YamlMap ?? new YamlMap(node.At, [new YamlEntry(new YamlScalar(node.At, "path", IsPlain: true), node)]);
        var isQuery = map["postgres"] is not null || map["query"] is not null;
        var isKnown = _shapes.AllowOnly(map, $"a {(isMain ? "source" : "table")} that is a {(isQuery ? "query" : "file")}", [.. isQuery ? QueryKeys : FileKeys, .. isMain ? WatermarkKeys : [], .. isMain && isQuery ? PartitionKeys : []]);
        if (isKnown && (isQuery ? map["postgres"] is null || map["query"] is null : map["path"] is null))
        {
            _shapes.Report(map.At, "A source has either 'path', or both 'postgres' and 'query'.");
        }

        return new SourceDefinition
        {
            At = (map["path"] ?? map).At,
            Path = _shapes.Text(map, "path") is { } path ? file.Resolve(path) : null,
            Options = new SourceOptions
            {
                Format = Parse(map, "format", text => (SourceFormat?)SourceOptions.ParseFormat(text)),
                Delimiter = Parse(map, "delimiter", text => (char?)SourceOptions.ParseDelimiter(text)),
                Encoding = Parse(map, "encoding", text => TextEncodings.Named(text) is null ? null : text),
                HeaderRow = file.PositiveInteger(map, "header_row"),
                Sheet = _shapes.Text(map, "sheet")?.Text,
            },
            ConnectionString = _shapes.Text(map, "postgres")?.Text,
            Query = _shapes.Text(map, "query")?.Text,

            // As text, each takes the type that its place in the query calls for.
            Parameters = _shapes.Map(map, "parameters") is { } parameters
                ? parameters.Entries.DistinctBy(entry => entry.Name).ToDictionary(entry => entry.Name, entry => (object?)_shapes.Text(parameters, entry.Name)?.Text)
                : [],
            Watermark = _shapes.Text(map, "watermark"),
            Lookback = ReadLookback(map),
            PartitionBy = _shapes.Text(map, "partition_by"),
            Partitions = file.PositiveInteger(map, "partitions"),
        };
    }

    private Lookback? ReadLookback(YamlMap map)
    {
        if (_shapes.Text(map, "lookback") is not { } text)
        {
            return null;
        }

        var lookback = map["watermark"] is null ? null : Lookback.Parse(text.Text);
        if (lookback is null)
        {
            _shapes.Report(text.At, $"'lookback' goes with 'watermark', and is a number or a length of time {Duration.Examples}.");
        }

        return lookback;
    }

    private T? Parse<T>(YamlMap map, string key, Func<string, T> parse)
    {
        try
        {
            return _shapes.Text(map, key) is { } text ? parse(text.Text) : default;
        }
        catch (SourceException exception)
        {
            _shapes.Report(map[key]!.At, exception.Message);
            return default;
        }
    }
}
