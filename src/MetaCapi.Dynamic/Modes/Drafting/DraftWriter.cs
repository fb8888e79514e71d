using System.Globalization;
using System.Text;
using MetaCapi.Catalogue;

namespace MetaCapi.Dynamic;

/// <summary>Writes a draft as commented YAML. Whatever a column is called, its name stays one scalar, or inside one comment.</summary>
internal static class DraftWriter
{
    private const int Width = 80;
    private const int MostListed = 200;

    private const string Preamble = """
        # A MetaCapi mapping, drafted from a table's columns. Read over each "guess".
        # { source: NAME } reads a column; anything else is fixed text.

        # settings:
        #   timezone: America/New_York   # for times without an offset; UTC by default
        #   default_country: US          # for phones in rows without a country

        """;

    public static string Write(MappingDraft draft)
    {
        var yaml = new StringBuilder(Preamble).Append('\n');
        WriteWhere(draft, yaml);
        WriteObject([.. draft.Rules], depth: 0, yaml);
        WriteUnused([.. draft.UnusedColumns], yaml);
        return yaml.ToString();
    }

    private static void WriteWhere(MappingDraft draft, StringBuilder yaml)
    {
        if (draft.Filter is var (column, remark))
        {
            yaml.Append(CultureInfo.InvariantCulture, $"where:\n  # guess: {remark}\n  {Scalar(column)}: {{ present: true }}\n");
        }

        if (draft.StatusColumn is { } status)
        {
            yaml.Append(draft.Filter is null ? "# where:\n" : "")
                .Append(CultureInfo.InvariantCulture, $"{(draft.Filter is null ? "#   " : "  # ")}{Scalar(status)}: [paid, completed]   # to leave out other orders\n");
        }

        yaml.Append(draft.Filter is null && draft.StatusColumn is null ? "" : "\n");
    }

    private static void WriteObject(List<DraftRule> rules, int depth, StringBuilder yaml)
    {
        var indent = new string(' ', depth * 2);
        foreach (var member in rules.GroupBy(rule => rule.Path.Split('.')[depth]))
        {
            if (member.First() is var rule && rule.Path.Count('.') == depth)
            {
                yaml.Append(rule.Remark is null ? "" : $"{indent}# {(rule.IsGap ? "needed" : "guess")}: {rule.Remark}\n")
                    .Append(CultureInfo.InvariantCulture, $"{indent}{(rule.IsGap ? "# " : "")}{Scalar(member.Key)}: {rule.Example ?? RuleText(rule)}\n");
            }
            else
            {
                yaml.Append(depth == 0 ? "\n" : "")
                    .Append(member.Key == "user_data" ? "# Each key that Meta wants hashed is normalized and hashed for you.\n" : "")
                    .Append(CultureInfo.InvariantCulture, $"{indent}{member.Key}:\n");
                WriteObject([.. member], depth + 1, yaml);
            }
        }
    }

    private static string RuleText(DraftRule rule)
    {
        if (rule.Columns.Count == 0)
        {
            return Scalar(rule.Literal!);
        }

        string?[] parts =
        [
            rule.Columns is [var only] ? $"source: {Scalar(only)}" : $"coalesce: [{string.Join(", ", rule.Columns.Select(column => $"{{ source: {Scalar(column)} }}"))}]",
            FieldCatalogue.Find(rule.Path) is { Arity: Arity.Many, Type: FieldType.Text or FieldType.Choice } ? "split: \",\"" : null,
            rule.Transform is null ? null : $"transform: {rule.Transform}",
            rule.Literal is null ? null : $"default: {Scalar(rule.Literal)}",
        ];
        return $"{{ {string.Join(", ", parts.OfType<string>())} }}";
    }

    private static void WriteUnused(List<string> columns, StringBuilder yaml)
    {
        if (columns.Count == 0)
        {
            return;
        }

        var line = "# Not sent:";
        yaml.Append('\n');
        foreach (var name in columns.Take(MostListed).Select(column => Scalar(column.Length > Width ? column[..Width] + "..." : column)).Concat(columns.Count > MostListed ? ["and more"] : []))
        {
            if (line.Length + name.Length + 2 > Width)
            {
                yaml.Append(line).Append('\n');
                line = "#  ";
            }

            line += $" {name},";
        }

        yaml.Append(line[..^1]).Append('\n');
    }

    private static string Scalar(string text)
    {
        var isPlain = text is [var first, ..] && char.IsAsciiLetter(first) && text.All(c => char.IsAsciiLetterOrDigit(c) || c == '_')
            && text.ToLowerInvariant() is not ("null" or "true" or "false" or "yes" or "no" or "on" or "off" or "y" or "n");
        return isPlain ? text : $"\"{string.Concat(text.EnumerateRunes().Select(Escape))}\"";
    }

    private static string Escape(Rune rune) => rune.Value switch
    {
        '"' or '\\' => $"\\{rune}",
        (>= ' ' and <= '~') => rune.ToString(),
        _ when rune.IsBmp && Rune.IsLetterOrDigit(rune) => rune.ToString(),
        _ => (rune.IsBmp ? "\\u" : "\\U") + rune.Value.ToString(rune.IsBmp ? "X4" : "X8", CultureInfo.InvariantCulture),
    };
}
