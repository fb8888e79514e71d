using MetaCapi.Compiler.Diagnostics;

namespace MetaCapi.Compiler.Parsing;

/// <summary>A YAML value with its place. Aliases are resolved, and nothing of YamlDotNet remains.</summary>
internal abstract record YamlNode(Position At);

/// <summary>A scalar. Only a plain one, without quotes, can be a number, a boolean or null.</summary>
internal sealed record YamlScalar(Position At, string Text, bool IsPlain) : YamlNode(At)
{
    public bool IsNull => IsPlain && Text is "" or "~" or "null" or "Null" or "NULL";

    public override string ToString() => IsPlain ? Text : $"\"{Text}\"";
}

internal sealed record YamlList(Position At, IReadOnlyList<YamlNode> Items) : YamlNode(At)
{
    public override string ToString() => $"[{string.Join(", ", Items)}]";
}

internal sealed record YamlEntry(YamlScalar Key, YamlNode Value)
{
    public string Name => Key.Text;

    public override string ToString() => $"{Key}: {Value}";
}

internal sealed record YamlMap(Position At, IReadOnlyList<YamlEntry> Entries) : YamlNode(At)
{
    public YamlNode? this[string key] => Entry(key)?.Value;

    public YamlEntry? Entry(string key) => Entries.FirstOrDefault(entry => entry.Name == key);

    public override string ToString() => $"{{ {string.Join(", ", Entries)} }}";
}
