using MetaCapi.Catalogue;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Model;
using MetaCapi.Compiler.Parsing;
using MetaCapi.Compiler.Registry;
using MetaCapi.Etl;
using MetaCapi.Jobs.Results;
using MetaCapi.Jobs.Transforms;

namespace MetaCapi.Jobs.Definition;

/// <summary>Reads a job's <c>transforms</c>: finds each one's code, and binds its tokens.</summary>
/// <param name="file">The job.</param>
/// <param name="registry">The entries of its registries.</param>
internal sealed class TransformReader(JobFile file, IReadOnlyList<RegistryEntry> registry)
{
    public static readonly Dictionary<string, string[]> KeysByHead = new()
    {
        ["sql"] = ["sql", "tokens", "memory_mb"],
        ["function_path"] = ["function_path", "function", "references", "tokens"],
        ["module"] = ["module", "assembly", "references", "tokens"],
        ["name"] = ["name", "version", "tokens", "memory_mb"],
    };

    private readonly YamlShapes _shapes = file.Shapes;
    private readonly HashSet<string> _usedOverrides = [];
    private string? _watermark;

    public List<TableTransform> ReadAll(YamlMap job, IReadOnlyList<string> tables)
    {
        _watermark = ((job["source"] as YamlMap)?["watermark"] as YamlScalar)?.Text;
        List<TableTransform?> transforms = [.. file.Maps(job, "transforms", "{sql: SELECT * FROM input}")
            .Select((map, index) => Read(map, index + 1, hasInput: index > 0 || job["source"] is not null, tables))];
        if (!transforms.Contains(null) && file.Settings.Tokens.Keys.Except(_usedOverrides).FirstOrDefault() is { } unused)
        {
            file.Problems.Add(ProblemKind.BadToken, job.Entry("transforms")?.Key.At ?? job.At, $"No transform of the job takes the token {Names.Quote(unused)}.");
        }

        return [.. transforms.OfType<TableTransform>()];
    }

    /// <summary>The code of a registry's entry, or of a transform that names its own.</summary>
    private TransformCode CodeOf(RegistryEntry entry, string name, int? memoryMiB) => entry switch
    {
        { Sql: { } sql } => TransformCode.FromSql(name, sql.Text, memoryMiB),
        { Code.File: { } path } => MethodFinder.InSource(path, entry.Code.Function, entry.References, file.Settings.CacheFolder),
        _ => MethodFinder.InAssembly(entry.Assembly, entry.Code!.Module!, entry.References),
    };

    /// <summary>A token as its schema types it, or else as it is written.</summary>
    private static object? ValueOf(YamlNode node, string? type)
    {
        if (type == "list" || node is not YamlScalar scalar)
        {
            return YamlShapes.ItemsOf(node).Select(item => ValueOf(item, null)).ToList();
        }

        var literal = Literal.From(scalar);
        return (type, literal.Kind) switch
        {
            _ when scalar.IsNull => null,
            ("boolean", _) or (null, LiteralKind.Boolean) => literal.AsBoolean,
            ("integer", _) => literal.AsInteger,
            (null, LiteralKind.Number) when !literal.Text.Contains('.', StringComparison.Ordinal) && literal.AsInteger is { } whole => whole,
            ("number", _) or (null, LiteralKind.Number) => literal.AsNumber,
            _ => scalar.Text,
        };
    }

    private TableTransform? Read(YamlMap map, int number, bool hasInput, IReadOnlyList<string> tables)
    {
        // Beside code of its own, a name is only a label.
        List<YamlEntry> heads = [.. map.Entries.Where(entry => KeysByHead.ContainsKey(entry.Name)).OrderBy(entry => entry.Name == "name")];
        if (heads is not ([_] or [_, { Name: "name" }]))
        {
            if (_shapes.AllowOnly(map, "a transform", [.. KeysByHead.Values.SelectMany(keys => keys).Distinct()]))
            {
                _shapes.Report(map.At, "A transform has one of 'sql', 'function_path', 'module' or 'name'.");
            }

            return null;
        }

        var head = heads[0].Name;
        if (!_shapes.AllowOnly(map, $"a transform with '{head}'", [.. KeysByHead[head].Union(["name", "description"])])
            || _shapes.Text(map, head) is not { } code
            || (head == "name" ? RegistryLookup.Find(registry, code, _shapes.Text(map, "version"), file.Problems) : Inline(map, code)) is not { } entry
            || entry is { Sql: null, Code: null })
        {
            return null;
        }

        var label = head == "name" ? $"{entry.Name} {entry.Version}" : _shapes.Text(map, "name")?.Text;
        List<YamlEntry> given = [.. _shapes.Map(map, "tokens")?.Entries ?? []];
        try
        {
            var found = CodeOf(entry, $"sql (transform {number})", file.PositiveInteger(map, "memory_mb"));
            found.Name = label ?? found.Name;
            found.CheckTables(hasInput, tables);
            CheckAgainstWatermark(found, code.At);
            Override(given, entry, found, code.At);
            return TokensOf(entry, given, code.At) is { } tokens ? new TableTransform(found, tokens) : null;
        }
        catch (JobException exception)
        {
            YamlEntry? token = given.Find(token => token.Name == exception.Mistake!.Token);
            file.Problems.Add(exception.Mistake!.Kind, (token?.Value ?? code).At, exception.Mistake.Message);
            file.Problems.AddRange(exception.Mistake.Details);
            return null;
        }
    }

    // With a watermark, a run sees only the new rows, and never sees them again.
    private void CheckAgainstWatermark(TransformCode code, Position at)
    {
        const string WayOut = "Do that in the source's query, or remove the 'watermark' and let the 'state' file's ledger skip what was sent.";
        if (_watermark is null)
        {
            return;
        }

        if (code.WhyItCombinesRows(_watermark) is { } reason)
        {
            var harm = "A run sees only the rows that are new, so it would send partial totals, or pass rows by for good.";
            file.Problems.Add(JobProblems.BadJob, at, $"{code.Name} cannot follow a watermark: {reason}. {harm} {WayOut}");
        }
        else if (code.LooksUpRows)
        {
            file.Problems.Add(JobProblems.BadJob.AsWarning(), at, $"{code.Name} joins another table after a watermark. A row whose match comes late is lost, "
                + "or sent without it, since no later run reads it again. Join in the source's query, with a watermark that is the later of both rows' times, "
                + "or set a 'lookback' that is longer than the delay.");
        }
        else if (code.MayCombineRows)
        {
            file.Problems.Add(JobProblems.BadJob.AsWarning(), at, $"{code.Name} takes all rows, but after a watermark it gets only the new ones. "
                + $"If it adds rows up or keeps only some number of them, totals are partial and rows are lost. {WayOut} A method that takes one row is safe.");
        }
    }

    private RegistryEntry Inline(YamlMap map, YamlScalar code) => new(code.At, "", new Version())
    {
        Sql = map["sql"] is null ? null : code,
        Code = map["module"] is not null ? new CodeLocation(code.Text, null)
            : map["function_path"] is not null ? new CodeLocation(null, file.Resolve(code), _shapes.Text(map, "function")?.Text ?? CodeLocation.DefaultFunction)
            : null,
        Assembly = _shapes.Text(map, "assembly") is { } assembly ? file.Resolve(assembly) : null,
        References = [.. _shapes.Texts(map, "references").Select(file.Resolve)],
    };

    // An override is read like the value that it replaces: as text if that was quoted, and split at commas if that is a list.
    private void Override(List<YamlEntry> given, RegistryEntry entry, TransformCode code, Position at)
    {
        foreach ((var name, var text) in file.Settings.Tokens)
        {
            TokenSpec? spec = entry.Tokens?.FirstOrDefault(spec => spec.Name.Text == name);
            if (entry.Tokens is null ? !code.TakesToken(name) : spec is null)
            {
                continue;
            }

            var old = given.Find(token => Names.Match(token.Name, name));
            YamlNode value = spec?.Type == "list" || old?.Value is YamlList
                ? new YamlList(at, [.. text.Split(',', StringSplitOptions.RemoveEmptyEntries).Select(item => new YamlScalar(at, item, IsPlain: true))])
                : new YamlScalar(at, text, IsPlain: old?.Value is not YamlScalar { IsPlain: false } && !new YamlScalar(at, text, IsPlain: true).IsNull);
            given.Remove(old!);
            given.Add(new YamlEntry(old?.Key ?? new YamlScalar(at, name, IsPlain: true), value));
            _usedOverrides.Add(name);
        }
    }

    private Dictionary<string, object?>? TokensOf(RegistryEntry entry, List<YamlEntry> given, Position at)
    {
        if (given.Find(token => !YamlShapes.ItemsOf(token.Value).All(item => item is YamlScalar)) is { } nested)
        {
            file.Problems.Add(ProblemKind.BadToken, nested.Value.At, $"The token {Names.Quote(nested.Name)} must be one value, or a list of values.");
            return null;
        }

        if (RegistryLookup.ApplySchema(entry, given, at, file.Problems) is not { } tokens)
        {
            return null;
        }

        var values = new Dictionary<string, object?>();
        foreach (var token in tokens)
        {
            values[token.Name] = ValueOf(token.Value, entry.Tokens?.First(spec => spec.Name.Text == token.Name).Type);
        }

        // In SQL, an optional token that has no default is NULL. A method has its parameter's default.
        foreach (var spec in entry.Sql is not null ? entry.Tokens ?? [] : [])
        {
            values.TryAdd(spec.Name.Text, null);
        }

        return values;
    }
}
