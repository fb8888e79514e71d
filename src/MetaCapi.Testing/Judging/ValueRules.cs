using System.Collections.Frozen;
using System.Text.Json;

namespace MetaCapi.Testing.Judging;

/// <summary>Judges one value, found at a dotted path in the event.</summary>
internal delegate void ValueRule(JsonElement value, string path, Findings findings);

/// <summary>The types that fields have. A wrong type is refused; a value outside a list gets a note, since Meta's lists grow.</summary>
internal static class ValueRules
{
    public static ValueRule Text { get; } = OfType("a string", value => value.ValueKind == JsonValueKind.String);

    public static ValueRule Number { get; } = OfType("a number", value => value.ValueKind == JsonValueKind.Number);

    public static ValueRule Integer { get; } = OfType("an integer", JsonValues.IsInteger);

    public static ValueRule Id { get; } = OfType("an integer or a string of digits", JsonValues.IsDigits);

    public static ValueRule TextOrInteger { get; } = OfType("a string or an integer", value => value.ValueKind == JsonValueKind.String || value.IsInteger());

    public static ValueRule Boolean { get; } = OfType("true or false", IsBoolean);

    public static ValueRule TextOrBoolean { get; } = OfType("a string, true or false", value => value.ValueKind == JsonValueKind.String || IsBoolean(value));

    public static ValueRule Flag { get; } = OfType("0, 1, true or false", value => IsBoolean(value) || (value.IsInteger() && value.GetInt64() is 0 or 1));

    public static ValueRule OneOf(string words, string? description = null, bool ignoreCase = false)
    {
        var known = words.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries).ToFrozenSet(ignoreCase ? StringComparer.OrdinalIgnoreCase : StringComparer.Ordinal);
        return Text.Noting(value => !known.Contains(value.GetString()!), $"is not {description ?? "one of the values that Meta lists"}");
    }

    public static ValueRule ArrayOf(ValueRule item) => (value, path, findings) =>
    {
        if (value.ValueKind != JsonValueKind.Array)
        {
            findings.RefuseSchema(path, "must be an array");
            return;
        }

        foreach (var element in value.EnumerateArray())
        {
            item(element, path, findings);
        }
    };

    public static ValueRule OneOrMany(ValueRule item)
    {
        var many = ArrayOf(item);
        return (value, path, findings) => (value.ValueKind == JsonValueKind.Array ? many : item)(value, path, findings);
    }

    /// <summary>Adds a note for some of the values that the rule accepts.</summary>
    public static ValueRule Noting(this ValueRule rule, Func<JsonElement, bool> isUnwise, string remark) => (value, path, findings) =>
    {
        rule(value, path, findings);
        if (findings.Refusal is null && isUnwise(value))
        {
            findings.Note($"{path} {remark}.");
        }
    };

    private static bool IsBoolean(JsonElement value) => value.ValueKind is JsonValueKind.True or JsonValueKind.False;

    private static ValueRule OfType(string type, Func<JsonElement, bool> fits) => (value, path, findings) =>
    {
        if (!fits(value))
        {
            findings.RefuseSchema(path, $"must be {type}");
        }
    };
}
