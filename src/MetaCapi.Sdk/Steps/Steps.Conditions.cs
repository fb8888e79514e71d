using MetaCapi.Values;

namespace MetaCapi.CompilerServices;

// The conditions of `where`. Each gives a boolean cell, or the failure of a value that cannot be compared.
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
}
