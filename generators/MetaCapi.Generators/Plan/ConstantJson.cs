using System.Globalization;
using System.Text;

namespace MetaCapi.Compiler.Plan;

/// <summary>Spells fixed keys and values in JSON, byte for byte as the run time's writer does.</summary>
internal static class ConstantJson
{
    /// <summary>A member's key with its colon; nothing for an item.</summary>
    public static string Key(string? name) => name is null ? "" : Quote(name) + ":";

    public static string Of(object value) => value is string text ? Quote(text) : TextOf(value);

    public static string TextOf(object value) => value switch
    {
        0m => "0",
        decimal number => number.ToString("0.############################", CultureInfo.InvariantCulture),
        bool flag => flag ? "true" : "false",
        _ => (string)value,
    };

    /// <summary>A lone surrogate has no UTF-8, so neither a source file nor a u8 literal can hold one.</summary>
    public static string WithoutLoneSurrogates(string text) => Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(text));

    /// <summary>A character as both JSON and C# escape it.</summary>
    public static string Escape(char c) => "\\u" + ((int)c).ToString("x4", CultureInfo.InvariantCulture);

    private static string Quote(string text) => "\"" + string.Concat(WithoutLoneSurrogates(text).Select(Spell)) + "\"";

    private static string Spell(char c) => c switch
    {
        '"' or '\\' => "\\" + c,
        _ when char.IsControl(c) || c is '\u2028' or '\u2029' => Escape(c),
        _ => c.ToString(),
    };
}
