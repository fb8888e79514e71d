using MetaCapi.Normalization;

namespace MetaCapi.CompilerServices;

// The conditions of `where`. Each gives a boolean cell, or the failure of a value that cannot be compared.
public sealed partial class Steps
{
    /// <summary>Whether the value is there, or is not.</summary>
    public Cell Presence(Cell value, bool expected) => value.Kind == CellKind.Failed ? value : JsonCells.Unwrap(value, _scratch).IsMissing != expected;

    /// <summary>Whether the value equals any of a list of texts, numbers and booleans. A missing value equals nothing.</summary>
    public Cell IsAnyOf(Cell value, object[] accepted, bool expected)
    {
        if (value.Kind == CellKind.Failed)
        {
            return value;
        }

        var found = false;
        foreach (var candidate in accepted)
        {
            found |= candidate switch
            {
                bool flag => ToBoolean(value) is { HasValue: true } actual && (actual.Integer != 0) == flag,
                decimal number => (value.Kind == CellKind.Boolean ? ToInteger(value) : ToNumber(value)) is { HasValue: true } actual && NumberOf(actual) == number,
                string word when value.Kind == CellKind.Boolean => ToBoolean(word) is { HasValue: true } flag && flag.Integer == value.Integer,
                _ => CellText.Convert(value, _scratch) is { HasValue: true } actual && UnicodeText.Trim(actual.Text).Equals((string)candidate, StringComparison.OrdinalIgnoreCase),
            };
        }

        return found == expected;
    }

    /// <summary>Whether the value is a number within both bounds, which are inclusive.</summary>
    public Cell IsBetween(Cell value, decimal min = decimal.MinValue, decimal max = decimal.MaxValue)
    {
        value = ToNumber(value);
        return value.HasValue ? NumberOf(value) >= min && NumberOf(value) <= max : value;
    }
}
