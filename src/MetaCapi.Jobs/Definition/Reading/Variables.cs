using System.Text.RegularExpressions;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Parsing;

namespace MetaCapi.Etl;

/// <summary>Fills in <c>${NAME}</c> and <c>${NAME:-default}</c>. It works on the parsed file, so a value cannot change the file's structure.</summary>
internal sealed partial class Variables(Func<string, string?> environment)
{
    public Secrets Secrets { get; } = new();

    /// <summary>Variables that are not set. They stay in the text as they were written.</summary>
    public List<Problem> Unset { get; } = [];

    public YamlNode Expand(YamlNode node) => node switch
    {
        YamlMap map => map with { Entries = [.. map.Entries.Select(entry => entry.Name == "meta" ? entry : entry with { Value = Expand(entry.Value) })] },
        YamlList list => list with { Items = [.. list.Items.Select(Expand)] },
        YamlScalar scalar => scalar with { Text = Reference().Replace(scalar.Text, match => ValueOf(match, scalar.At)) },
        _ => node,
    };

    [GeneratedRegex(@"\$\$\{|\$\{(?<name>[A-Za-z_][A-Za-z0-9_]*)(?::-(?<default>[^}]*))?\}")]
    private static partial Regex Reference();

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
