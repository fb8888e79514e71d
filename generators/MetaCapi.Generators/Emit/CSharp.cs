using System.Globalization;
using System.Text;
using MetaCapi.Compiler.Plan;

namespace MetaCapi.Compiler.Emit;

/// <summary>Spells values in C#. Users' text enters generated code only through here and through comments.</summary>
internal static class CSharp
{
    public const string Cell = "global::MetaCapi.Cell";
    public const string Services = "global::MetaCapi.CompilerServices";
    public const string Missing = $"default({Cell})";

    public static string Text(string text)
    {
        var quoted = new StringBuilder("\"");
        foreach (var c in text)
        {
            _ = c is '"' or '\\' ? quoted.Append('\\').Append(c)
                : c is >= ' ' and <= '~' || char.IsLetter(c) ? quoted.Append(c)
                : quoted.Append(ConstantJson.Escape(c));
        }

        return quoted.Append('"').ToString();
    }

    public static string Utf8(string text) => Text(text) + "u8";

    public static string Number(decimal number) => number.ToString(CultureInfo.InvariantCulture) + "m";

    public static string Boolean(bool value) => value ? "true" : "false";

    /// <summary>A fixed string, decimal or boolean; null for a missing one.</summary>
    public static string? Value(object? value) => value switch
    {
        string text => Text(text),
        decimal number => Number(number),
        bool flag => Boolean(flag),
        _ => null,
    };

    /// <summary>The ASCII words of any text, joined in PascalCase.</summary>
    public static string PascalCase(string text)
    {
        var words = new string([.. text.Take(60).Select(c => c < 128 && char.IsLetterOrDigit(c) ? c : ' ')]).Split([' '], StringSplitOptions.RemoveEmptyEntries);
        var name = string.Concat(words.Select(word => char.ToUpperInvariant(word[0]) + word.Substring(1)));
        return name is "" or [<= '9', ..] ? "Key" + name : name;
    }
}
