using System.Globalization;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Parsing;

namespace MetaCapi.Compiler.Model;

internal enum LiteralKind
{
    Missing,
    Text,
    Number,
    Boolean,
}

/// <summary>A scalar as a value. It keeps its spelling, so a text field gets <c>1.10</c> or <c>007</c> as written.</summary>
internal sealed record Literal(Position At, string Text, LiteralKind Kind)
{
    public decimal? AsNumber =>
        decimal.TryParse(Text, NumberStyles.Integer | NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var number) ? number : null;

    public long? AsInteger => AsNumber is { } number && number % 1 == 0 && number is >= long.MinValue and <= long.MaxValue ? (long)number : null;

    public bool? AsBoolean => Text.Trim().ToLowerInvariant() switch
    {
        "true" or "yes" or "1" => true,
        "false" or "no" or "0" => false,
        _ => null,
    };

    /// <summary>Only <c>true</c>, <c>false</c> and ordinary decimals are typed: <c>NO</c> is Norway, and <c>007</c> is text.</summary>
    public static Literal From(YamlScalar scalar)
    {
        var literal = new Literal(scalar.At, scalar.IsNull ? "" : scalar.Text, LiteralKind.Text);
        return literal with
        {
            Kind = string.IsNullOrWhiteSpace(literal.Text) ? LiteralKind.Missing
                : !scalar.IsPlain ? LiteralKind.Text
                : literal.Text is "true" or "True" or "TRUE" or "false" or "False" or "FALSE" ? LiteralKind.Boolean
                : literal.AsNumber?.ToString(CultureInfo.InvariantCulture) == literal.Text ? LiteralKind.Number
                : LiteralKind.Text,
        };
    }
}
