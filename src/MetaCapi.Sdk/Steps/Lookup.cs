using System.ComponentModel;
using MetaCapi.Normalization;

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

    internal Cell Find(ReadOnlySpan<char> key) => _values.TryGetValue(UnicodeText.Trim(key), out var value) ? Cell.FromObject(value) : default;
}
