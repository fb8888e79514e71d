using System.Text.RegularExpressions;

namespace MetaCapi.Shared;

/// <summary>What can be told from the text of a user's query, without a database.</summary>
internal static partial class SqlText
{
    public static string Identifier(string name) => $"\"{name.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";

    /// <summary>Makes a query fit inside another, whatever comment or semicolon it ends with.</summary>
    public static string AsSubquery(string query)
    {
        var withoutComments = Lexeme().Replace(query, lexeme => lexeme.Groups["comment"].Success ? new string(' ', lexeme.Length) : lexeme.Value);
        var length = withoutComments.Length;
        while (length > 0 && (withoutComments[length - 1] == ';' || char.IsWhiteSpace(withoutComments[length - 1])))
        {
            length--;
        }

        return $"({query[..length]}\n)";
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

    /// <summary>Puts other text in place of each <c>@name</c> or <c>:name</c> for which there is some.</summary>
    public static string ReplaceParameters(string query, Func<string, string?> replacementOf) => Lexeme().Replace(query, lexeme =>
    {
        var (mark, name) = (lexeme.Groups["mark"].Value, lexeme.Groups["name"].Value);
        return mark is not ("" or "@@") && replacementOf(name) is { } replacement ? $"{mark[..^1]} {replacement}" : lexeme.Value;
    });

    private static IEnumerable<Match> Mentions(string query) => Lexeme().Matches(query).Where(match => match.Groups["name"].Success);

    // Strings, quoted names, comments, casts and plain names hide a mark. In <@, @@ and ^@ the @ may end an operator.
    // As in Npgsql, a parameter's name may start with a digit and hold dots.
    [GeneratedRegex("""
        [eE]'(?:[^'\\]|\\.|'')*' | '[^']*' | "[^"]*" | (?<tag>\$(?:[^\W\d]\w*)?\$).*?\k<tag> | ::
        | (?<comment> --[^\r\n]* | /\* (?>(?:(?<open>/\*) | (?<-open>\*/) | (?!\*/).)*) \*/ )
        | (?<mark>[<@^]?@|:)(?<name>\w[\w.]*) | \w[\w$]*
        """, RegexOptions.Singleline | RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Lexeme();
}
