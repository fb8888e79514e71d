using MetaCapi.Catalogue;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Model;

namespace MetaCapi.Compiler.Parsing;

/// <summary>Reads YAML values that must have a certain shape, and reports those that do not as <paramref name="kind"/>.</summary>
internal sealed class YamlShapes(ProblemList problems, ProblemKind kind)
{
    /// <summary>A list's items; anything else counts as a list of one.</summary>
    public static IReadOnlyList<YamlNode> ItemsOf(YamlNode? node) => node switch
    {
        null or YamlScalar { IsNull: true } => [],
        YamlList list => list.Items,
        _ => [node],
    };

    public void Report(Position at, string message) => problems.Add(kind, at, message);

    /// <summary>The key's scalar, or null if the key is absent or holds something else.</summary>
    public YamlScalar? Text(YamlMap map, string key) =>
        Expect<YamlScalar>(map, key, "text", scalar => !scalar.IsNull && scalar.Text.Length > 0);

    public YamlMap? Map(YamlMap map, string key) =>
        map[key] is YamlScalar { IsNull: true } ? null : Expect<YamlMap>(map, key, "a map of keys and values", _ => true);

    public bool? Boolean(YamlMap map, string key) =>
        Expect<YamlScalar>(map, key, "true or false", scalar => Literal.From(scalar).Kind == LiteralKind.Boolean) is { } flag ? Literal.From(flag).AsBoolean : null;

    public IReadOnlyList<YamlScalar> Texts(YamlMap map, string key)
    {
        var items = ItemsOf(map[key]);
        foreach (var item in items.Where(item => item is not YamlScalar))
        {
            Report(item.At, $"'{key}' must be a list of texts.");
        }

        return [.. items.OfType<YamlScalar>()];
    }

    /// <summary>Reports the keys that are not <paramref name="known"/>; false if there were any.</summary>
    public bool AllowOnly(YamlMap map, string owner, IReadOnlyList<string> known, ProblemKind? unknownKind = null)
    {
        var unknown = map.Entries.Where(entry => !known.Contains(entry.Name)).ToList();
        foreach (var entry in unknown)
        {
            problems.Add(unknownKind ?? kind, entry.Key.At, $"{Names.Quote(entry.Name)} is not a key of {owner}."
                + (Names.Nearest(entry.Name, known) is { } nearest ? Names.Suggest(nearest) : $" The keys are {string.Join(", ", known)}."));
        }

        return unknown.Count == 0;
    }

    private T? Expect<T>(YamlMap map, string key, string expected, Func<T, bool> isValid)
        where T : YamlNode
    {
        if (map.Entry(key) is not { } entry)
        {
            return null;
        }

        if (entry.Value is T value && isValid(value))
        {
            return value;
        }

        Report(entry.Value is YamlScalar { Text: "" } ? entry.Key.At : entry.Value.At, $"'{key}' must be {expected}.");
        return null;
    }
}
