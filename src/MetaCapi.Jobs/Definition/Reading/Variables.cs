using System.Text.RegularExpressions;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Parsing;
using MetaCapi.Jobs.Results;

namespace MetaCapi.Jobs.Definition;

/// <summary>Fills in <c>${NAME}</c> and <c>${NAME:-default}</c>. It works on the parsed file, so a value cannot change the file's structure.</summary>
internal sealed partial class Variables(Func<string, string?> environment)
{
    public Secrets Secrets { get; } = new();

    /// <summary>Variables that are not set. They stay in the text as they were written.</summary>
    public List<Problem> Unset { get; } = [];

    /// <summary>Each <c>${NAME}</c> that was filled in.</summary>
    public List<VariableUse> Uses { get; } = [];

    /// <param name="node">A job, or a part of one.</param>
    /// <param name="key">The key that it stands under.</param>
    public YamlNode Expand(YamlNode node, string key = "") => node switch
    {
        YamlMap map => map with { Entries = [.. map.Entries.Select(entry => Expand(entry, key))] },
        YamlList list => list with { Items = [.. list.Items.Select(item => Expand(item, key))] },
        YamlScalar scalar => scalar with { Text = FillIn(scalar, key) },
        _ => node,
    };

    [GeneratedRegex(@"\$\$\{|\$\{(?<name>[A-Za-z_][A-Za-z0-9_]*)(?::-(?<default>[^}]*))?\}")]
    private static partial Regex Reference();

    // The keys under these two are the user's own names, and mean nothing to us.
    private YamlEntry Expand(YamlEntry entry, string ownerKey) =>
        entry.Name == "meta" ? entry : entry with { Value = Expand(entry.Value, ownerKey is "tokens" or "parameters" ? ownerKey : entry.Name) };

    private string FillIn(YamlScalar scalar, string key)
    {
        var values = new List<(string Name, string Value)>();
        var text = Reference().Replace(scalar.Text, match =>
        {
            values.Add((match.Groups["name"].Value, ValueOf(match, scalar.At)));
            return values[^1].Value;
        });
        Uses.AddRange(values.Where(use => use.Name != "").Select(use => new VariableUse(use.Name, key, use.Value, text)));
        return text;
    }

    private string ValueOf(Match match, Position at)
    {
        var name = match.Groups["name"].Value;
        if (name.Length == 0)
        {
            return "${";
        }

        if (environment(name) is { Length: > 0 } value)
        {
            Secrets.Add(name, value);
            return value;
        }

        if (match.Groups["default"] is { Success: true } fallback)
        {
            return fallback.Value;
        }

        Unset.Add(new Problem(JobProblems.UnsetVariable, at, $"The environment variable {name} is not set, or is empty."));
        return match.Value;
    }
}
