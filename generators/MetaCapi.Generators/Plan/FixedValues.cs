using MetaCapi.Catalogue;
using MetaCapi.Normalization;
using MetaCapi.Parsing;

namespace MetaCapi.Compiler.Plan;

/// <summary>
/// Says what the writer would make of a fixed value, by asking the run time's own readers. A value that the writer would refuse, count
/// or note is not folded, so a literal always gives what the same text gives in a column.
/// </summary>
internal static class FixedValues
{
    /// <summary>The string, decimal or boolean that would be written; null if the run time has a part in it.</summary>
    public static object? Canonical(Fixed value, WriteValue write)
    {
        var target = write.Field.Target;
        if (target.Role is FieldRole.PersonId or FieldRole.EventKey || (target.Spec is null && ContactNames.Match(target.Path)))
        {
            return null;
        }

        return (write.Writer, value.Value) switch
        {
            (ValueWriter.Integer, decimal number) when number % 1 == 0 && number is >= long.MinValue and <= long.MaxValue => number,
            (ValueWriter.Number, decimal number) when number >= 0 => number,
            (ValueWriter.Any, decimal or bool) or (ValueWriter.Boolean, bool) => value.Value,
            (ValueWriter.Flag, bool flag) => flag ? 1m : 0m,
            (_, string text) when UnicodeText.Trim(text) is { IsEmpty: false } trimmed && !ContactText.MayHaveContact(text) =>
                CanonicalText(text, trimmed.ToString(), write.Writer, target.Spec),
            _ => null,
        };
    }

    private static string? CanonicalText(string text, string trimmed, ValueWriter writer, FieldSpec? spec) => writer switch
    {
        ValueWriter.Any or ValueWriter.Text => text,
        ValueWriter.Id when IdText.IsPlain(text) && !text.Contains(':') => text,
        ValueWriter.Url when !ContactText.UrlMayHaveContact(text) && !IdText.IsPlaceholder(trimmed) => text,
        ValueWriter.Choice => spec!.Listed(trimmed),
        ValueWriter.Currency when Currencies.IsListed(trimmed) => trimmed.ToUpperInvariant(),
        ValueWriter.EventName when IsSoundName(trimmed, spec!) => trimmed,
        _ => null,
    };

    private static bool IsSoundName(string name, FieldSpec spec) =>
        name.Length <= Limits.EventNameLength && !IdText.IsPlaceholder(name) && (spec.Listed(name) ?? name) == name;
}
