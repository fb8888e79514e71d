using System.Text.RegularExpressions;

namespace MetaCapi.Jobs.Definition;

/// <summary>What the core must tell of a connection string without the database's library.</summary>
internal static partial class ConnectionText
{
    public const string NotAPath = "is a database connection, not a file. In a job, a connection goes under 'postgres', as in state: {postgres: CONNECTION}.";

    /// <summary>Taken for a path, a connection would show its password in messages and in a file's name.</summary>
    public static bool IsConnection(string text) => Connection().IsMatch(text);

    /// <summary>Without the account and the settings that choose no rows, which may differ from machine to machine.</summary>
    public static string WithoutLocalSettings(string connection) => LocalSettings().Replace(connection, "").Replace('?', '&').Trim(';', ' ');

    [GeneratedRegex(
        @"^\s*postgres(ql)?://|(^|[;\s])(password|pwd)\s*=|(^|[;\s])(host|server)\s*=[^/\\]*[;\s]\w[\w ]*=", RegexOptions.IgnoreCase)]
    private static partial Regex Connection();

    [GeneratedRegex(
        """(?<=://)[^/]*@|[?&;\s]*\b(?:password|pwd|psw|passfile|user(?: ?(?:name|id))?|uid|application[ _]?name|ssl ?\w+|root ?certificate"""
        + """|(?:(?:command|connect)[ _]?)?timeout|keepalives?\w*|pooling|m(?:in|ax)imum ?pool ?size)\s*=\s*"""
        + """(?:'(?:[^'\\]|\\.)*'|"[^"]*"|(?<=;.*)[^;]*|[^;&\s]*)""",
        RegexOptions.IgnoreCase)]
    private static partial Regex LocalSettings();
}
