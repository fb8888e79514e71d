using System.Text.RegularExpressions;

namespace MetaCapi.Postgres;

/// <summary>Splits libpq's two forms of a connection string, the URL and <c>key=value</c> pairs, into their keywords.</summary>
internal static partial class LibpqSyntax
{
    /// <returns>Null if the text is in neither form.</returns>
    /// <exception cref="FormatException">A URL's parameter has no value.</exception>
    public static Dictionary<string, string>? Read(string text)
    {
        if (Url().Match(text) is { Success: true } url)
        {
            return FromUrl(url);
        }

        return !SemicolonAfterFirstValue().IsMatch(text) && Pairs().Match(text) is { Success: true } pairs ? FromPairs(pairs) : null;
    }

    private static Dictionary<string, string> FromUrl(Match url)
    {
        var keywords = new Dictionary<string, string>();
        foreach (var key in (string[])["user", "password", "host", "port", "dbname"])
        {
            // Each of several hosts has its own port, which may be empty.
            if (string.Join(',', url.Groups[key].Captures.Select(part => part.Value)) is { Length: > 0 } value)
            {
                keywords[key] = Uri.UnescapeDataString(value);
            }
        }

        foreach (var pair in url.Groups["query"].Value.Split('&', StringSplitOptions.RemoveEmptyEntries))
        {
            var parts = pair.Split('=', 2);
            Set(keywords, Uri.UnescapeDataString(parts[0]), parts.Length == 2 ? Uri.UnescapeDataString(parts[1]) : throw new FormatException());
        }

        return keywords;
    }

    private static Dictionary<string, string> FromPairs(Match pairs)
    {
        var keywords = new Dictionary<string, string>();
        foreach (var (key, value) in pairs.Groups["key"].Captures.Zip(pairs.Groups["value"].Captures))
        {
            Set(keywords, key.Value, Escape().Replace(value.Value, "$1"));
        }

        return keywords;
    }

    /// <summary>The last of a keyword's values counts, and two older spellings stand for <c>sslmode</c>.</summary>
    private static void Set(Dictionary<string, string> keywords, string key, string value)
    {
        (key, value) = (key.ToLowerInvariant(), value) switch
        {
            ("ssl", "true") or ("requiressl", ['1', ..]) => ("sslmode", "require"),
            ("requiressl", _) => ("sslmode", "prefer"),
            var other => other,
        };
        keywords[key] = value;
    }

    [GeneratedRegex("""
        ^postgres(?:ql)?://
        (?: (?<user>[^:@/?]*) (?::(?<password>[^/]*))? @ )?
        (?: \[(?<host>[^\]]+)\] | (?<host>[^:/?@,]*) ) (?: :(?<port>\d*) | (?<port>) )
        (?: , (?: \[(?<host>[^\]]+)\] | (?<host>[^:/?@,\[]*) ) (?: :(?<port>\d*) | (?<port>) ) )*
        (?: /(?<dbname>[^?@]*) )? (?: \?(?<query>.*) )?$
        """, RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Url();

    [GeneratedRegex(@"^(?>(?<key>[a-z_]+)\s*=\s*(?:'(?<value>(?:[^'\\]|\\.)*)'|(?!')(?<value>(?:\\.|\S)*))\s*)*$")]
    private static partial Regex Pairs();

    // That is Npgsql's form.
    [GeneratedRegex(@"^[a-z_]+\s*=\s*(?!')\S*\s*;")]
    private static partial Regex SemicolonAfterFirstValue();

    [GeneratedRegex(@"\\(.)")]
    private static partial Regex Escape();
}
