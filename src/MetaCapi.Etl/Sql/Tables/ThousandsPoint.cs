using System.Text.RegularExpressions;

namespace MetaCapi.Etl.Sql;

/// <summary>Text such as <c>1.234</c>, which is a little over one to SQL, and over a thousand where amounts have a decimal comma.</summary>
internal static partial class ThousandsPoint
{
    public static bool IsIn(ReadOnlySpan<char> text, Spelling spelling) => spelling.HasFlag(Spelling.DecimalComma) && Shape().IsMatch(text);

    [GeneratedRegex(@"^\s*[-+]?[1-9][0-9]{0,2}\.[0-9]{3}\s*$")]
    private static partial Regex Shape();
}
