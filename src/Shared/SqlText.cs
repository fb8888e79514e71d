using System.Text.RegularExpressions;

namespace MetaCapi.Etl;

/// <summary>What can be told from the text of a user's query, without a database.</summary>
internal static partial class SqlText
{
    public static string Identifier(string name) => $"\"{name.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";

    /// <summary>Makes a query fit inside another, whatever comment or semicolon it ends with.</summary>
    public static string AsSubquery(string query)
    {
        var lines = query.TrimEnd().Split('\n');
        var last = Array.FindLastIndex(lines, line => !string.IsNullOrWhiteSpace(line) && !line.TrimStart().StartsWith("--", StringComparison.Ordinal));
        if (last >= 0 && lines[last].LastIndexOf(';') is >= 0 and int end
            && lines[last].AsSpan(end + 1).Trim() is [] or ['-', '-', ..] && !lines[last].AsSpan(end).Contains('\''))
        {
            lines[last] = lines[last][..end].TrimEnd(';');
        }

        return $"({string.Join('\n', lines)}\n)";
    }

    /// <summary>The names that may be parameters: those after an <c>@</c> or a single colon.</summary>
    public static IEnumerable<string> PossibleParameters(string query) => Mentions(query).Select(mention => mention.Groups["name"].Value);

    /// <summary>
    /// Why the query cannot run with these parameters; null if it can. PostgreSQL would take <c>@name</c> without a value for the absolute
    /// value of the column <c>name</c>, so that <c>shop = @shop</c> holds in every row.
    /// </summary>
    public static string? WhyParametersAreMissing(string query, IEnumerable<string> given)
    {
        var missing = Mentions(query).Where(mention => mention.Groups["mark"].Value == "@").Select(mention => mention.Groups["name"].Value)
            .Except(given.Select(name => name.TrimStart('@', ':')), StringComparer.OrdinalIgnoreCase)
            .ToList();
        return missing.Count == 0
            ? null
            : $"The query uses @{string.Join(" and @", missing)}, but there is no such parameter. Add it, or for an absolute value write abs({missing[0]}).";
    }

    private static IEnumerable<Match> Mentions(string query) => Lexeme().Matches(query).Where(match => match.Groups["name"].Success);

    // Strings, quoted names, comments, casts and plain names hide a mark. In <@, @@ and ^@ the @ may end an operator.
    [GeneratedRegex("""
        [eE]'(?:[^'\\]|\\.)*' | '[^']*' | "[^"]*" | --[^\n]* | (?<tag>\$(?:[^\W\d]\w*)?\$).*?\k<tag> | ::
        | /\* (?>(?<open>/\*) | (?<-open>\*/) | (?!\*/).)* \*/
        | (?<mark>[<@^]?@|:)(?<name>[^\W\d]\w*) | \w[\w$]*
        """, RegexOptions.Singleline | RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Lexeme();
}
