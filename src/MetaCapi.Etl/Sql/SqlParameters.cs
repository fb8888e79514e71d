using System.Collections;
using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace MetaCapi.Etl.Sql;

/// <summary>A query's <c>$name</c> parameters, which hold its tokens.</summary>
internal static partial class SqlParameters
{
    /// <summary>The SQL that stands for a token, and the value to bind.</summary>
    /// <remarks>The provider would round a fraction to the type of what it is compared with, and cannot bind a list whose place has no type.</remarks>
    public static (string Expression, object? Value) Of(string token, object? value) => value switch
    {
        decimal number => ($"CAST(${token} AS {TypeOf(number)})", number.ToString(CultureInfo.InvariantCulture)),
        double or float => ($"CAST(${token} AS DOUBLE)", Convert.ToString(value, CultureInfo.InvariantCulture)),
        IEnumerable list and not (string or byte[]) when list.Cast<object?>().ToList() is var items => (
            $"""from_json(CAST(${token} AS VARCHAR), '["{(items.Count > 0 && items.TrueForAll(item => item is long or int) ? "BIGINT" : "VARCHAR")}"]')""",
            JsonSerializer.Serialize(items)),
        _ => ($"${token}", value),
    };

    /// <summary>The query with each parameter replaced by what its name gives.</summary>
    public static string Replace(string sql, Func<string, string> replacement) =>
        Lexeme().Replace(sql, match => match.Groups["parameter"] is { Success: true } name ? replacement(name.Value) : match.Value);

    // Wide enough that a product is not held to 18 digits, and narrow enough to leave room for another value's fraction.
    private static string TypeOf(decimal number)
    {
        var digits = decimal.Truncate(Math.Abs(number)).ToString(CultureInfo.InvariantCulture).Length + number.Scale;
        return $"DECIMAL({Math.Max(digits, SqlType.LeastProductDigits)}, {number.Scale})";
    }

    // Parameters, and everything in which a dollar sign is not one: strings, quoted names, comments and plain names.
    [GeneratedRegex(
        """[eE]'(?:[^'\\]|\\.)*'|'[^']*'|"[^"]*"|--[^\n]*|/\*.*?\*/|(?<tag>\$(?:[^\W\d]\w*)?\$).*?\k<tag>|\$(?<parameter>\w+)|\w[\w$]*""",
        RegexOptions.Singleline)]
    private static partial Regex Lexeme();
}
