using System.Globalization;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Parsing;
using MetaCapi.Parsing;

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
    /// <summary>The number, if the text is one as YAML writes it. No culture changes that.</summary>
    public decimal? AsNumber =>
        decimal.TryParse(Text, NumberStyles.Integer | NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var number) ? number : null;

    public long? AsInteger => AsNumber is { } number && number % 1 == 0 && number is >= long.MinValue and <= long.MaxValue ? (long)number : null;

    /// <summary>The number, if a column with this text could be one under some culture.</summary>
    public decimal? AsAmount => AsNumber ?? (AmountText.Parse(Text, Spelling.DecimalPoint, out var amount) == Reading.Ok ? amount : null);

    public bool? AsBoolean => BooleanText.Parse(Text);

    /// <summary>Whether the text is a date in ISO 8601, perhaps with a time.</summary>
    public bool IsIsoTime => Text is [_, _, _, _, '-', _, _, '-', _, _, ..] && DateTimeOffset.TryParse(Text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out _);

    /// <summary>What a condition compares a value with: a decimal, a boolean or a string.</summary>
    public object AsCandidate => Kind switch
    {
        LiteralKind.Number => AsNumber!,
        LiteralKind.Boolean => AsBoolean!,
        _ => Text,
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
