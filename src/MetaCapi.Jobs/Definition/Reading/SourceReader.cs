using MetaCapi.Catalogue;
using MetaCapi.Compiler.Parsing;
using MetaCapi.Etl;
using MetaCapi.Jobs.Positions;
using MetaCapi.Jobs.Results;
using MetaCapi.Jobs.Sources;
using MetaCapi.Jobs.Text;
using MetaCapi.Jobs.Transforms;
using MetaCapi.Shared;

namespace MetaCapi.Jobs.Definition;

/// <summary>Reads a job's <c>source</c> and <c>tables</c>.</summary>
internal sealed class SourceReader(JobFile file)
{
    public static readonly string[] FileKeys = ["path", "format", "encoding", "delimiter", "header_row", "sheet"];
    public static readonly string[] QueryKeys = ["postgres", "query", "parameters"];
    public static readonly string[] CodeKeys = ["from_code"];
    public static readonly string[] WatermarkKeys = ["watermark", "lookback"];
    public static readonly string[] PartitionKeys = ["partition_by", "partitions"];

    private const string Forms = "A source has either 'path', or both 'postgres' and 'query', or 'from_code'.";

    private readonly YamlShapes _shapes = file.Shapes;
    private readonly List<string> _parameterNames = [];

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

    /// <param name="node">The source's value.</param>
    /// <param name="isMain">False for one of the <c>tables</c>.</param>
    /// <param name="primaryKey">Splits a query that names no <c>partition_by</c>.</param>
    public SourceDefinition Read(YamlNode node, bool isMain, string? primaryKey = null)
    {
        // 'orders.csv' is short for '{path: orders.csv}'.
        var map = node as YamlMap ?? new YamlMap(node.At, [new YamlEntry(new YamlScalar(node.At, "path", IsPlain: true), node)]);
        var (subject, mainKeys) = isMain ? ("source", WatermarkKeys) : ("table", []);
        if (map["from_code"] is not null)
        {
            _shapes.AllowOnly(map, $"a {subject} from code", [.. CodeKeys, .. mainKeys]);
            return ReadFromCode(map);
        }

        if (map["postgres"] is not null || map["query"] is not null)
        {
            Require(map, $"a {subject} that is a query", [.. QueryKeys, .. mainKeys, .. isMain ? PartitionKeys : []], "postgres", "query");
            return ReadQuery(map, primaryKey);
        }

        Require(map, $"a {subject} that is a file", [.. FileKeys, .. mainKeys], "path");
        return ReadFiles(map);
    }

    /// <summary>Call it once all sources are read.</summary>
    public void RefuseUnusedParameters(YamlMap job)
    {
        if (file.Settings.Parameters.Keys.Except(_parameterNames, StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } unused)
        {
            var suggestion = Names.Suggest(Names.Nearest(unused, _parameterNames));
            _shapes.Report((job["source"] ?? job).At, $"No query of the job has the parameter {Names.Quote(unused)}.{suggestion}");
        }
    }

    private void Require(YamlMap map, string subject, string[] allowed, params string[] needed)
    {
        if (_shapes.AllowOnly(map, subject, allowed) && needed.Any(key => map[key] is null))
        {
            _shapes.Report(map.At, Forms);
        }
    }

    private SourceDefinition ReadFiles(YamlMap map)
    {
        var path = _shapes.Text(map, "path") is { } given ? file.Resolve(given) : null;
        var options = new SourceOptions
        {
            Format = Parse(map, "format", text => (SourceFormat?)SourceOptions.ParseFormat(text)),
            Delimiter = Parse(map, "delimiter", text => (char?)SourceOptions.ParseDelimiter(text)),
            Encoding = Parse(map, "encoding", text => TextEncodings.Named(text) is null ? null : text),
            HeaderRow = file.PositiveInteger(map, "header_row"),
            Sheet = _shapes.Text(map, "sheet")?.Text,
        };
        return new SourceDefinition
        {
            At = (map["path"] ?? map).At,
            Path = path,
            Rows = new FileSource(path is null ? [] : [path], options, file.Settings.FileWait),
            Watermark = ReadWatermark(map, isQuery: false),
        };
    }

    private SourceDefinition ReadQuery(YamlMap map, string? primaryKey)
    {
        var (sql, watermark, partitionBy) = (_shapes.Text(map, "query"), ReadWatermark(map, isQuery: true), _shapes.Text(map, "partition_by"));
        var query = new SourceQuery(sql?.Text ?? "")
        {
            Parameters = ReadParameters(map, sql),
            Watermark = watermark?.Column.Text,
            PartitionBy = partitionBy?.Text ?? primaryKey,
        };
        query = query with { Partitions = file.PositiveInteger(map, "partitions") ?? query.Partitions };
        return new SourceDefinition
        {
            At = map.At,
            Rows = Parse<JobSource>(map, "postgres", text => BlockSource.OfPostgres(text, query)) ?? Nothing(),
            ConnectionString = _shapes.Text(map, "postgres")?.Text,
            Query = query,
            Watermark = watermark,
            PartitionBy = partitionBy,
        };
    }

    // As text, each takes the type that its place in the query calls for.
    private Dictionary<string, object?> ReadParameters(YamlMap map, YamlScalar? sql)
    {
        var values = new Dictionary<string, object?>(StringComparer.OrdinalIgnoreCase);
        if (_shapes.Map(map, "parameters") is { } own)
        {
            foreach (var entry in own.Entries)
            {
                values.TryAdd(entry.Name.TrimStart('@', ':'), _shapes.Text(own, entry.Name)?.Text);
            }
        }

        var names = SqlText.PossibleParameters(sql?.Text ?? "").ToHashSet(StringComparer.OrdinalIgnoreCase);
        _parameterNames.AddRange(names);
        foreach (var (name, value) in file.Settings.Parameters.Where(given => names.Contains(given.Key)))
        {
            values[name] = value;
        }

        if (sql is not null && SqlText.WhyParametersAreMissing(sql.Text, values.Keys) is { } problem)
        {
            _shapes.Report(sql.At, $"{problem} A value comes from 'parameters', or from --param NAME=VALUE.");
        }

        return values;
    }

    private SourceDefinition ReadFromCode(YamlMap map)
    {
        var (name, sources) = (_shapes.Text(map, "from_code"), file.Settings.Sources);
        var source = name is null ? null : sources.GetValueOrDefault(name.Text);
        if (name is not null && source is null)
        {
            file.Problems.Add(
                file.Settings.ReadsNoRows ? JobProblems.BadJob.AsWarning() : JobProblems.BadJob,
                name.At,
                $"The source {Names.Quote(name.Text)} must come from the program that runs the job, in JobSettings.Sources."
                + Names.Suggest(Names.Nearest(name.Text, sources.Keys)));
        }

        var watermark = ReadWatermark(map, isQuery: false);
        return new SourceDefinition
        {
            At = map.At,
            Rows = source is null ? Nothing() : new BlockSource(name!.Text, source),
            Watermark = watermark,
            GivesPositions = watermark is null,
        };
    }

    /// <summary>Stands in for a source whose mistake was reported, and so is never read.</summary>
    private FileSource Nothing() => new([], new SourceOptions(), file.Settings.FileWait);

    private WatermarkRule? ReadWatermark(YamlMap map, bool isQuery)
    {
        var (column, text) = (_shapes.Text(map, "watermark"), _shapes.Text(map, "lookback"));
        var lookback = text is null || column is null ? null : Lookback.Parse(text.Text);
        if (text is not null && lookback is null)
        {
            _shapes.Report(text.At, $"'lookback' goes with 'watermark', and is a number or a length of time {Duration.Examples}.");
        }

        return column is null ? null : new WatermarkRule(column, lookback, isQuery);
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
