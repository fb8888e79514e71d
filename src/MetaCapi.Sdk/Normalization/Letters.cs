using System.Buffers;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

namespace MetaCapi.Normalization;

/// <summary>Reduces text to its lowercase letters, as names and places are hashed. Text without a letter gives nothing.</summary>
internal static class Letters
{
    private const int LongestPlaceholder = 32;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Write(ReadOnlySpan<char> text, bool keepDigits, Span<byte> destination) =>
        AsciiText.TryLower<AsciiText.Letter>(text, destination) ? text.Length : WriteSimple(text, keepDigits, destination);

    /// <summary>Like <see cref="Write"/> for trimmed text, but gives nothing for a placeholder, even one in quotes or other marks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int WriteUnlessPlaceholder(ReadOnlySpan<char> text, bool keepDigits, bool mayBeName, Span<byte> destination)
    {
        if (Placeholder.Matches(text, mayBeName))
        {
            return 0;
        }

        var length = Write(text, keepDigits, destination);

        // Of letters alone, every placeholder starts with n or u.
        var mayHaveBecomePlaceholder = length < text.Length && destination[..length] is [(byte)'n' or (byte)'u', ..];
        return mayHaveBecomePlaceholder && IsPlaceholder(destination[..length], mayBeName) ? 0 : length;
    }

    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.NoInlining)]
    internal static int WriteGeneral(ReadOnlySpan<char> text, bool keepDigits, Span<byte> destination)
    {
        using var scratch = new Scratch<char>(stackalloc char[256], UnicodeText.MaxLength(text.Length));
        var lower = scratch.Span[..UnicodeText.Lower(text, scratch.Span)];
        var length = 0;
        var hasLetter = false;
        var followsLetter = false;
        for (var position = 0; position < lower.Length;)
        {
            var codePoint = Characters.Read(lower, ref position);
            var category = CharUnicodeInfo.GetUnicodeCategory(codePoint);
            if (IsOrnament(codePoint) || category == UnicodeCategory.Format)
            {
                continue;
            }

            // A mark goes or stays with the character that it is on.
            var isMark = category is UnicodeCategory.NonSpacingMark or UnicodeCategory.SpacingCombiningMark;
            followsLetter = category <= UnicodeCategory.OtherLetter || category == UnicodeCategory.LetterNumber || (isMark && followsLetter);
            hasLetter |= followsLetter;
            if (followsLetter || (keepDigits && category == UnicodeCategory.DecimalDigitNumber))
            {
                Characters.Write(codePoint, lower, ref length);
            }
        }

        return hasLetter ? Nfc.WriteUtf8(lower[..length], destination) : 0;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int WriteSimple(ReadOnlySpan<char> text, bool keepDigits, Span<byte> destination)
    {
        var length = 0;
        var hasLetter = false;
        foreach (var value in text)
        {
            if (char.IsAsciiLetter(value))
            {
                destination[length++] = (byte)(value | 0x20);
                hasLetter = true;
            }
            else if (IsSimpleLetter(value))
            {
                var lower = Characters.Lower(value);
                destination[length++] = (byte)(0xC0 | (lower >> 6));
                destination[length++] = (byte)(0x80 | (lower & 0x3F));
                hasLetter = true;
            }
            else if (!char.IsAscii(value))
            {
                return WriteGeneral(text, keepDigits, destination);
            }
            else if (keepDigits && char.IsAsciiDigit(value))
            {
                destination[length++] = (byte)value;
            }
        }

        return hasLetter ? length : 0;
    }

    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool IsPlaceholder(ReadOnlySpan<byte> letters, bool mayBeName)
    {
        Span<char> text = stackalloc char[LongestPlaceholder];
        return Ascii.ToUtf16(letters, text, out var length) == OperationStatus.Done && Placeholder.Matches(text[..length], mayBeName);
    }

    // Europe's everyday letters: NFC leaves them alone, and each lowercases by itself to two bytes of UTF-8.
    private static bool IsSimpleLetter(char value) => value is (>= 'À' and <= 'ſ' and not ('×' or '÷' or 'İ')) or (>= 'Ѐ' and <= 'џ');

    // Unicode files these as letters or marks: apostrophe look-alikes, the Arabic stretching stroke and variation selectors.
    private static bool IsOrnament(int codePoint) =>
        codePoint is (>= 0x2B9 and <= 0x2BF) or 0x640 or (>= 0xFE00 and <= 0xFE0F) or (>= 0xE0100 and <= 0xE01EF);
}
