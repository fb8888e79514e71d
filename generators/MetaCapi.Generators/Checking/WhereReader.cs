using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Model;
using MetaCapi.Compiler.Parsing;

namespace MetaCapi.Compiler.Checking;

/// <summary>Reads <c>where</c>: a map from a column to a value, a list of values, or tests.</summary>
internal static class WhereReader
{
    public static IReadOnlyList<Condition> Read(YamlMap root, ProblemList problems)
    {
        var shapes = new YamlShapes(problems, ProblemKind.MalformedRule);
        if (root["where"] is YamlList or YamlScalar { IsNull: false })
        {
            shapes.Report(root["where"]!.At, "'where' is a map from a column to what it must hold, such as {marketing_consent: true}.");
            return [];
        }

        return [.. (shapes.Map(root, "where")?.Entries ?? []).Select(entry => ReadCondition(entry, shapes))];
    }

    /// <summary>Reads what a column must hold. A job's gates are written in the same language.</summary>
    public static Condition ReadCondition(YamlEntry entry, YamlShapes shapes)
    {
        var condition = new Condition(new Column(entry.Key.At, entry.Name), entry.ToString());
        if (entry.Value is not YamlMap { Entries.Count: > 0 } tests)
        {
            return condition with { AnyOf = ReadValues(entry, shapes) };
        }

        shapes.AllowOnly(tests, "a condition", ["not", "present", "min", "max"], ProblemKind.UnknownRuleKey);
        var (min, max) = (ReadBound(tests, "min", shapes), ReadBound(tests, "max", shapes));
        if (min is not null && max is not null && min.IsIsoTime != max.IsIsoTime)
        {
            shapes.Report(max.At, "'min' and 'max' must both be numbers, or both be times.");
        }

        return condition with
        {
            NoneOf = tests.Entry("not") is { } not ? ReadValues(not, shapes) : null,
            Present = shapes.Boolean(tests, "present"),
            Min = min,
            Max = max,
        };
    }

    private static List<Literal> ReadValues(YamlEntry entry, YamlShapes shapes)
    {
        var items = YamlShapes.ItemsOf(entry.Value);
        var values = items.OfType<YamlScalar>().Select(Literal.From).Where(value => value.Kind != LiteralKind.Missing).ToList();
        if (values.Count == 0 || values.Count < items.Count)
        {
            shapes.Report(entry.Key.At, "A condition compares with a value or a list of values. To ask whether a value is there, write {present: true} or {present: false}.");
        }

        return values;
    }

    private static Literal? ReadBound(YamlMap tests, string key, YamlShapes shapes)
    {
        var bound = shapes.Text(tests, key) is { } text ? Literal.From(text) : null;
        if (bound is { AsNumber: null, IsIsoTime: false })
        {
            shapes.Report(bound.At, $"'{key}' must be a number, or a time such as 2026-03-02T12:00:00Z.");
            return null;
        }

        return bound;
    }
}
