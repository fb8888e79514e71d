using System.Globalization;
using System.Text;
using MetaCapi.Compiler.Model;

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
                : quoted.Append(Escape(c));
        }

        return quoted.Append('"').ToString();
    }

    public static string Utf8(string text) => Text(text) + "u8";

    public static string Number(decimal number) => number.ToString(CultureInfo.InvariantCulture) + "m";

    public static string Boolean(bool value) => value ? "true" : "false";

    /// <summary>A literal in the type that suits what is made of it, so that no culture setting can change its meaning.</summary>
    public static string Value(Literal literal, ValueKind needs) => (literal.Kind, needs) switch
    {
        (LiteralKind.Missing, _) => Missing,
        (_, ValueKind.Integer or ValueKind.Decimal) or (LiteralKind.Number, ValueKind.Dynamic or ValueKind.Time) when literal.AsNumber is { } number => Number(number),
        (_, ValueKind.Boolean) or (LiteralKind.Boolean, ValueKind.Dynamic) when literal.AsBoolean is { } flag => Boolean(flag),
        _ => Text(literal.Text),
    };

    /// <summary>The ASCII words of any text, joined in PascalCase.</summary>
    public static string PascalCase(string text)
    {
        var words = new string([.. text.Take(60).Select(c => c < 128 && char.IsLetterOrDigit(c) ? c : ' ')]).Split([' '], StringSplitOptions.RemoveEmptyEntries);
        var name = string.Concat(words.Select(word => char.ToUpperInvariant(word[0]) + word.Substring(1)));
        return name is "" or [<= '9', ..] ? "Key" + name : name;
    }

    /// <summary>A lone surrogate has no UTF-8, so neither a source file nor a u8 literal can hold one.</summary>
    public static string WithoutLoneSurrogates(string text) => Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(text));

    /// <summary>A character as both C# and JSON escape it.</summary>
    public static string Escape(char c) => "\\u" + ((int)c).ToString("x4", CultureInfo.InvariantCulture);
}
