using System.Text;
using MetaCapi.Normalization;

namespace MetaCapi.Parsing;

/// <summary>Reads text from left to right. A copy is a bookmark to go back to.</summary>
internal ref struct TextCursor(ReadOnlySpan<char> text)
{
    private ReadOnlySpan<char> _rest = text;

    public readonly bool AtEnd => _rest.IsEmpty;

    /// <summary>The next character, or NUL at the end.</summary>
    public readonly char Next => _rest.IsEmpty ? '\0' : _rest[0];

    public bool Take(char expected)
    {
        var found = _rest.StartsWith(expected);
        _rest = found ? _rest[1..] : _rest;
        return found;
    }

    /// <summary>Takes ASCII text in either case.</summary>
    public bool Take(string expected)
    {
        var found = _rest.Length >= expected.Length && Ascii.EqualsIgnoreCase(_rest[..expected.Length], expected);
        _rest = found ? _rest[expected.Length..] : _rest;
        return found;
    }

    public bool TakeSpaces()
    {
        var length = _rest.Length;
        _rest = _rest.TrimStart();
        return _rest.Length != length;
    }

    /// <summary>Takes a run of ASCII letters, which may be empty.</summary>
    public ReadOnlySpan<char> TakeWord()
    {
        var length = 0;
        while (length < _rest.Length && char.IsAsciiLetter(_rest[length]))
        {
            length++;
        }

        var word = _rest[..length];
        _rest = _rest[length..];
        return word;
    }

    /// <summary>Takes up to <paramref name="maxDigits"/> digits of any script, and returns how many.</summary>
    public int TakeNumber(out int value, int maxDigits = 9)
    {
        var length = 0;
        for (value = 0; length < maxDigits && length < _rest.Length && Digits.Value(_rest[length]) is >= 0 and var digit; length++)
        {
            value = (value * 10) + digit;
        }

        _rest = _rest[length..];
        return length;
    }
}
