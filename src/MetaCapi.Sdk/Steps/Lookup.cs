using System.ComponentModel;
using MetaCapi.Normalization;
using MetaCapi.Values;

namespace MetaCapi.CompilerServices;

/// <summary>For generated code: the table of a <c>map</c> rule. Keys match whatever their case and padding.</summary>
/// <param name="entries">Each key's text, decimal, boolean or null.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class Lookup(Dictionary<string, object?> entries)
{
    private readonly Dictionary<string, object?>.AlternateLookup<ReadOnlySpan<char>> _values = entries
        .DistinctBy(entry => entry.Key.Trim(), StringComparer.OrdinalIgnoreCase)
        .ToDictionary(entry => entry.Key.Trim(), entry => entry.Value, StringComparer.OrdinalIgnoreCase)
        .GetAlternateLookup<ReadOnlySpan<char>>();

    /// <summary>The keys that surely mean a boolean, such as <c>true</c> and <c>no</c>.</summary>
    internal string[] BooleanKeys { get; } = [.. entries.Keys.Where(Conditions.IsSurelyBoolean)];

    internal bool HasOnlyBooleanKeys { get; } = entries.Keys.All(Conditions.IsSurelyBoolean);

    /// <summary>Whether it gives both true and false, and so is meant to list every value.</summary>
    internal bool GivesBothBooleans { get; } = entries.ContainsValue(true) && entries.ContainsValue(false);

    internal bool TryFind(scoped ReadOnlySpan<char> key, out Cell value)
    {
        var isListed = _values.TryGetValue(UnicodeText.Trim(key), out var found);
        value = Cell.FromObject(found);
        return isListed;
    }

    internal Cell Find(scoped ReadOnlySpan<char> key) => TryFind(key, out var value) ? value : default;
}
