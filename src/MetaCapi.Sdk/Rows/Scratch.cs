namespace MetaCapi;

/// <summary>
/// Room for the intermediate values of one row. They are raw customer data, so the room is not pooled.
/// Growing starts a new array, which leaves earlier values where they are.
/// </summary>
internal sealed class Scratch
{
    private const int LargestKept = 1 << 20;

    private char[] _chars = [];
    private int _used;

    /// <summary>At least <paramref name="length"/> characters, valid until the next call unless kept.</summary>
    public Span<char> Reserve(int length)
    {
        if (_chars.Length - _used < length)
        {
            (_chars, _used) = (new char[Math.Max(length, Math.Clamp(_chars.Length * 2, 256, LargestKept))], 0);
        }

        return _chars.AsSpan(_used);
    }

    /// <summary>Keeps the first characters of the reserved room until the row ends.</summary>
    public ReadOnlySpan<char> Keep(int length)
    {
        var kept = _chars.AsSpan(_used, length);
        _used += length;
        return kept;
    }

    public void Reset() => _used = 0;
}
