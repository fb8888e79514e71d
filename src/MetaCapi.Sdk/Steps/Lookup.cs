using System.ComponentModel;
using MetaCapi.Normalization;

namespace MetaCapi.CompilerServices;

/// <summary>For generated code: the table of a <c>map</c> rule. Keys match whatever their case and padding.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class Lookup
{
    private readonly Dictionary<string, object?> _values = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Adds an entry.</summary>
    public Lookup Add(string key, Cell value)
    {
        _values[key.Trim()] = value.ToObject();
        return this;
    }

    internal Cell Find(ReadOnlySpan<char> key) =>
        _values.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(UnicodeText.Trim(key), out var value) ? Cell.FromObject(value) : default;
}
