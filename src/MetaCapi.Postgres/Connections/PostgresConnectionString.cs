using System.Text.RegularExpressions;
using Npgsql;

namespace MetaCapi.Postgres;

/// <summary>Reads the three ways to write a PostgreSQL connection. No message repeats any part, since a typo can put the password anywhere.</summary>
internal static partial class PostgresConnectionString
{
    internal static NpgsqlConnectionStringBuilder Parse(string text)
    {
        text = text.Trim();
        try
        {
            var settings = Url().Match(text) is { Success: true } url ? FromUrl(url)
                : LibpqPairs().Match(text) is { Success: true } pairs && !IsNpgsqlForm(text, pairs) ? FromPairs(pairs)
                : new NpgsqlConnectionStringBuilder(text);
            if (string.IsNullOrWhiteSpace(settings.Host))
            {
                throw PostgresErrors.Error("The connection string names no host.");
            }

            // One connection for one query. Probing for Kerberos prints a warning where its library is missing.
            settings.Pooling = false;
            settings.ApplicationName ??= "MetaCapi";
            if (!settings.ShouldSerialize("GSS Encryption Mode"))
            {
                settings.GssEncryptionMode = GssEncryptionMode.Disable;
            }

            return settings;
        }
        catch (Exception exception) when (exception is ArgumentException or FormatException or OverflowException or KeyNotFoundException or InvalidCastException)
        {
            throw PostgresErrors.Error("The connection string is malformed or has an unknown setting. Write postgres://USER:PASSWORD@HOST:5432/DATABASE, "
                + "with special characters percent-encoded, or Host=...;Username=...;Password=...;Database=...");
        }
    }

    private static bool IsNpgsqlForm(string text, Match pairs) =>
        pairs.Groups["key"].Captures.Count == 1 || pairs.Groups["value"].Captures[0].Value.Contains(';') || text.Contains("; ", StringComparison.Ordinal);

    private static NpgsqlConnectionStringBuilder FromUrl(Match url)
    {
        var settings = new NpgsqlConnectionStringBuilder();
        foreach (var key in (string[])["user", "password", "host", "port", "dbname"])
        {
            if (url.Groups[key].Length > 0)
            {
                Set(settings, key, Uri.UnescapeDataString(url.Groups[key].Value));
            }
        }

        foreach (var pair in url.Groups["query"].Value.Split('&', StringSplitOptions.RemoveEmptyEntries))
        {
            var parts = pair.Split('=', 2);
            Set(settings, parts[0], parts.Length == 2 ? Uri.UnescapeDataString(parts[1]) : throw new FormatException());
        }

        return settings;
    }

    private static NpgsqlConnectionStringBuilder FromPairs(Match pairs)
    {
        var settings = new NpgsqlConnectionStringBuilder();
        foreach ((var key, var value) in pairs.Groups["key"].Captures.Zip(pairs.Groups["value"].Captures))
        {
            Set(settings, key.Value, Escape().Replace(value.Value, "$1"));
        }

        return settings;
    }

    private static void Set(NpgsqlConnectionStringBuilder settings, string key, string value)
    {
        var name = key switch
        {
            "user" => "Username",
            "dbname" => "Database",
            "connect_timeout" => "Timeout",
            "sslrootcert" => "Root Certificate",
            "sslcert" => "SSL Certificate",
            "gssencmode" => "GSS Encryption Mode",
            "target_session_attrs" => "Target Session Attributes",
            _ => key.Replace('_', ' '),
        };
        settings[name] = key == "sslmode" ? value.Replace("-", "", StringComparison.Ordinal) : value;
    }

    [GeneratedRegex(@"^postgres(?:ql)?://(?:(?<user>[^:@/?]*)(?::(?<password>[^/]*))?@)?(?:\[(?<host>[^\]]+)\]|(?<host>[^:/?@]*))(?::(?<port>\d+))?(?:/(?<dbname>[^?@]*))?(?:\?(?<query>.*))?$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Url();

    [GeneratedRegex(@"^(?>(?<key>[a-z_]+)\s*=\s*(?:'(?<value>(?:[^'\\]|\\.)*)'|(?<value>\S+))(?:\s+|$))+$")]
    private static partial Regex LibpqPairs();

    [GeneratedRegex(@"\\(.)")]
    private static partial Regex Escape();
}
