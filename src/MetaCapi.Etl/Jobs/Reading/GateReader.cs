using System.Text.RegularExpressions;
using MetaCapi.Compiler.Parsing;

namespace MetaCapi.Etl;

/// <summary>Reads a job's <c>schema</c> and <c>quality</c> into one list of rules.</summary>
internal sealed class GateReader
{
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

        var type = _file.Choice(map, "type", [.. ValueTests.ByType.Keys]) ?? "any";
        Rules.Add(new QualityRule(map.At, [name], $"of type {type}") { Accepts = ValueTests.ByType[type] });
        if (_shapes.Boolean(map, "nullable") == false)
        {
            Rules.Add(new QualityRule(map.At, [name], "present") { RefusesMissing = true });
        }

        if (_shapes.Boolean(map, "primary_key") == true)
        {
            PrimaryKey.Add(name.Text);
        }
    }

    private void ReadRule(YamlMap map)
    {
        var kind = _file.Choice(map, "rule", [.. KeysByRule.Keys]);
        var ownKeys = kind is null ? KeysByRule.Values.SelectMany(keys => keys) : KeysByRule[kind];
        if (!_shapes.AllowOnly(map, $"a {kind ?? "quality"} rule", ["column", "rule", "severity", "description", .. ownKeys]))
        {
            return;
        }

        var columns = _shapes.Texts(map, "column");
        if (map["rule"] is null || columns.Count == 0 || (columns.Count > 1 && kind != "unique"))
        {
            _shapes.Report(map.At, "A quality rule needs a 'rule' and one 'column'. Only unique takes a list of columns.");
            return;
        }

        var rule = new QualityRule(map.At, columns, "") { IsError = _file.Choice(map, "severity", ["error", "warning"]) != "warning" };
        var complete = kind switch
        {
            "not_null" => rule with { Demand = "present (not_null)", RefusesMissing = true },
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

    private ValueTest? ReadRange(YamlMap map)
    {
        YamlScalar?[] texts = [_shapes.Text(map, "min"), _shapes.Text(map, "max")];
        OrderedValue?[] bounds = [.. texts.Select(text => text is null ? null : OrderedValue.Parse(text.Text))];
        if (texts.Where((text, side) => text is not null && bounds[side] is null).FirstOrDefault() is { } odd)
        {
            return Refuse(odd, "A bound of a range is a number or an ISO date.");
        }

        return bounds switch
        {
            [null, null] => Refuse(map, "A range needs 'min', 'max' or both."),
            [{ } min, { } max] when min.IsTime != max.IsTime || min.Order > max.Order => Refuse(map, "'min' and 'max' must be of one kind, and 'min' not above 'max'."),
            _ => ValueTests.Range(bounds[0], bounds[1]),
        };
    }

    private ValueTest? ReadPattern(YamlMap map)
    {
        if (_shapes.Text(map, "pattern") is not { } pattern)
        {
            return Refuse(map, "A pattern rule needs a 'pattern'.");
        }

        try
        {
            // Without backtracking, no value can make a match take long.
            return ValueTests.Pattern(new Regex(pattern.Text, RegexOptions.NonBacktracking | RegexOptions.CultureInvariant));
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
        ? ValueTests.OneOf([.. values.Select(value => value.Text)])
        : Refuse(map, "A one_of rule needs a list of 'values'.");

    private ValueTest? Refuse(YamlNode node, string message)
    {
        _shapes.Report(node.At, message);
        return null;
    }
}
