using System.Text.RegularExpressions;
using MetaCapi.Compiler.Checking;
using MetaCapi.Compiler.Model;
using MetaCapi.Compiler.Parsing;
using MetaCapi.Jobs.Gates;
using MetaCapi.Values;

namespace MetaCapi.Jobs.Definition;

/// <summary>Reads a job's <c>schema</c> and <c>quality</c> into one list of rules.</summary>
internal sealed class GateReader
{
    private const string Present = "present, and no placeholder such as n/a";

    public const string Must = "must";

    public static readonly string[] ColumnKeys = ["name", "type", "nullable", "primary_key", "description"];

    public static readonly Dictionary<string, string[]> KeysByRule = new()
    {
        ["not_null"] = [],
        ["unique"] = [],
        ["range"] = ["min", "max"],
        ["pattern"] = ["pattern"],
        ["one_of"] = ["values"],
    };

    private readonly JobFile _file;
    private readonly YamlShapes _shapes;

    public GateReader(JobFile file, YamlMap job)
    {
        (_file, _shapes) = (file, file.Shapes);
        foreach (var column in file.Maps(job, "schema", "{name: order_id, type: string}"))
        {
            ReadColumn(column);
        }

        foreach (var rule in file.Maps(job, "quality", "{column: order_id, rule: unique}"))
        {
            ReadRule(rule);
        }
    }

    public List<QualityRule> Rules { get; } = [];

    public List<string> PrimaryKey { get; } = [];

    private static IEnumerable<string> KeysOf(string? kind) => kind switch
    {
        Must => [Must],
        null => ["rule", Must, .. KeysByRule.Values.SelectMany(keys => keys)],
        _ => ["rule", .. KeysByRule[kind]],
    };

    /// <summary>A number, or a time's Unix milliseconds; null for a bound that is absent or neither.</summary>
    private static decimal? OrderOf(Literal? bound) =>
        bound?.AsNumber ?? (new ValueReader(new Scratch()).ReadEpochMilliseconds(Cell.FromText(bound?.Text)) is { HasValue: true } time ? time.Integer : null);

    private void ReadColumn(YamlMap map)
    {
        if (_shapes.AllowOnly(map, "a column of the schema", ColumnKeys) && map["name"] is null)
        {
            _shapes.Report(map.At, "A column of the schema needs a 'name'.");
        }

        if (_shapes.Text(map, "name") is not { } name)
        {
            return;
        }

        var type = _file.Choice(map, "type", [.. SchemaTypes.ByName.Keys]) ?? "any";
        Rules.Add(new QualityRule(map.At, [name], $"of type {type}") { Accepts = SchemaTypes.ByName[type] });
        if (_shapes.Boolean(map, "nullable") == false)
        {
            Rules.Add(new QualityRule(map.At, [name], Present) { JudgesMissing = true, Accepts = QualityChecks.NotNull });
        }

        if (_shapes.Boolean(map, "primary_key") == true)
        {
            PrimaryKey.Add(name.Text);
        }
    }

    private void ReadRule(YamlMap map)
    {
        var kind = map.Entry(Must) is null ? _file.Choice(map, "rule", [.. KeysByRule.Keys]) : Must;
        if (!_shapes.AllowOnly(map, $"a {kind ?? "quality"} rule", ["column", "severity", "description", .. KeysOf(kind)]))
        {
            return;
        }

        var columns = _shapes.Texts(map, "column");
        if ((kind is null && map["rule"] is null) || columns.Count == 0 || (columns.Count > 1 && kind != "unique"))
        {
            _shapes.Report(map.At, "A quality rule needs a 'rule' or 'must', and one 'column'. Only unique takes a list of columns.");
            return;
        }

        var rule = new QualityRule(map.At, columns, "") { IsError = _file.Choice(map, "severity", ["error", "warning"]) != "warning" };
        var complete = kind switch
        {
            Must => rule with { Demand = "as its condition says (must)", JudgesMissing = true, Accepts = ReadCondition(map.Entry(Must)!) },
            "not_null" => rule with { Demand = $"{Present} (not_null)", JudgesMissing = true, Accepts = QualityChecks.NotNull },
            "unique" => rule with { Demand = "unique", NeedsAllRows = true },
            "range" => rule with { Demand = "in its range", Accepts = ReadRange(map) },
            "pattern" => rule with { Demand = "matched by its pattern", Accepts = ReadPattern(map) },
            "one_of" => rule with { Demand = "one of its values (one_of)", Accepts = ReadValues(map) },
            _ => null,
        };
        if (complete is not null)
        {
            Rules.Add(complete);
        }
    }

    private ValueTest ReadCondition(YamlEntry entry) => QualityChecks.Must(WhereReader.ReadCondition(entry, _shapes));

    private ValueTest? ReadRange(YamlMap map)
    {
        var (min, max) = (ReadBound(map, "min"), ReadBound(map, "max"));
        if (new[] { min, max }.FirstOrDefault(bound => bound is not null && OrderOf(bound) is null) is { } odd)
        {
            _shapes.Report(odd.At, "A bound of a range is a number or an ISO date.");
            return null;
        }

        if (min is null && max is null)
        {
            return Refuse(map, "A range needs 'min', 'max' or both.");
        }

        if (min is not null && max is not null && (min.AsNumber.HasValue != max.AsNumber.HasValue || OrderOf(min) > OrderOf(max)))
        {
            return Refuse(map, "'min' and 'max' must be of one kind, and 'min' not above 'max'.");
        }

        return QualityChecks.Range(min, max);
    }

    private Literal? ReadBound(YamlMap map, string key) => _shapes.Text(map, key) is { } text ? Literal.From(text) : null;

    private ValueTest? ReadPattern(YamlMap map)
    {
        if (_shapes.Text(map, "pattern") is not { } pattern)
        {
            return Refuse(map, "A pattern rule needs a 'pattern'.");
        }

        try
        {
            // Without backtracking, no value can make a match take long.
            return QualityChecks.Pattern(new Regex(pattern.Text, RegexOptions.NonBacktracking | RegexOptions.CultureInvariant));
        }
        catch (RegexParseException exception)
        {
            return Refuse(pattern, $"The pattern is not a regular expression: {exception.Error} at its character {exception.Offset}.");
        }
        catch (NotSupportedException)
        {
            return Refuse(pattern, "The pattern is too large, or has lookarounds or backreferences. Check such a thing in a transform.");
        }
    }

    private ValueTest? ReadValues(YamlMap map) => _shapes.Texts(map, "values") is [_, ..] values
        ? QualityChecks.OneOf([.. values.Select(value => Literal.From(value) with { Text = value.Text })])
        : Refuse(map, "A one_of rule needs a list of 'values'.");

    private ValueTest? Refuse(YamlNode node, string message)
    {
        _shapes.Report(node.At, message);
        return null;
    }
}
