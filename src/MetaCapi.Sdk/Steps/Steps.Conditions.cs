using MetaCapi.Values;

namespace MetaCapi.CompilerServices;

// What guards consent. Each condition of `where` gives a boolean cell, or the failure of a value that cannot be compared.
public sealed partial class Steps
{
    /// <summary>Whether the value is there, or is not.</summary>
    public Cell Presence(Cell value, bool expected) => _reader.Presence(value, expected);

    /// <summary>Whether the value equals any of a list of texts, numbers and booleans. A missing value equals nothing.</summary>
    public Cell IsAnyOf(Cell value, object[] accepted, bool expected) => _reader.IsAnyOf(value, accepted, expected);

    /// <summary>Whether the value is a number within both bounds, which are inclusive.</summary>
    public Cell IsBetween(Cell value, decimal min = decimal.MinValue, decimal max = decimal.MaxValue) => Conditions.IsBetween(_reader.ReadNumber(value), min, max);

    /// <summary>Whether the value is a time within both bounds, which are inclusive. A missing bound is no bound.</summary>
    public Cell IsTimeBetween(Cell value, Cell min, Cell max) => _reader.IsTimeBetween(value, min, max);

    /// <summary>
    /// The <c>map</c> of a field that guards consent. A boolean key takes any spelling of that boolean. Without a default, an unlisted value
    /// is unreadable where the map shows that no other was expected.
    /// </summary>
    public Cell MapConsent(Cell value, Lookup lookup, bool hasDefault)
    {
        ArgumentNullException.ThrowIfNull(lookup);
        if (!TryGetText(ref value, out var text))
        {
            return value;
        }

        if (lookup.TryFind(text, out var listed))
        {
            return listed;
        }

        var flag = _reader.ReadBoolean(value);
        foreach (var key in lookup.BooleanKeys)
        {
            if (flag.HasValue && _reader.ReadBoolean(key).Integer == flag.Integer)
            {
                return lookup.Find(key);
            }
        }

        var isUnexpected = lookup.GivesBothBooleans || (lookup.HasOnlyBooleanKeys && !flag.HasValue);
        return isUnexpected && !hasDefault ? Cell.Failed(ErrorCode.NotABoolean, "the map of this consent field does not list it") : default;
    }
}
