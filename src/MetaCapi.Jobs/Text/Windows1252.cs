using System.Buffers;
using System.Text;

namespace MetaCapi.Jobs.Text;

/// <summary>Any bytes decode as Windows-1252, so this judges whether they look like Western European text.</summary>
internal static class Windows1252
{
    /// <summary>Judges the runs of bytes outside ASCII. The side with more of them wins, and the other side's rows fail.</summary>
    public static EncodingGuess Guess(ReadOnlySpan<byte> bytes)
    {
        var utf8 = 0;
        var western = 0;
        var foreign = 0;
        for (int start = 0, end = 0; NextRun(bytes, ref start, ref end);)
        {
            if (System.Text.Unicode.Utf8.IsValid(bytes[start..end]))
            {
                utf8++;
            }
            else if (Fits(bytes, start, end))
            {
                western++;
            }
            else
            {
                foreign++;
            }
        }

        return utf8 >= western + foreign ? EncodingGuess.Utf8 : foreign * 8 > western ? EncodingGuess.Unknown : EncodingGuess.Windows1252;
    }

    /// <summary>Marks, in the decoded <paramref name="chars"/>, each run that belongs to UTF-8 or another code page.</summary>
    public static void MarkMisfits(ReadOnlySpan<byte> bytes, Span<char> chars)
    {
        for (int start = 0, end = 0; NextRun(bytes, ref start, ref end);)
        {
            if (Rune.DecodeFromUtf8(bytes[start..end], out _, out _) == OperationStatus.Done || !Fits(bytes, start, end))
            {
                chars[start] = DecodedText.Misfit;
            }
        }
    }

    private static bool NextRun(ReadOnlySpan<byte> bytes, ref int start, ref int end)
    {
        var gap = bytes[end..].IndexOfAnyInRange((byte)0x80, (byte)0xFF);
        if (gap < 0)
        {
            return false;
        }

        start = end + gap;
        var length = bytes[start..].IndexOfAnyInRange((byte)0, (byte)0x7F);
        end = length < 0 ? bytes.Length : start + length;
        return true;
    }

    private static bool Fits(ReadOnlySpan<byte> bytes, int start, int end)
    {
        var run = bytes[start..end];
        var before = start > 0 ? (char)bytes[start - 1] : ' ';
        var after = end < bytes.Length ? (char)bytes[end] : ' ';

        // Whole words outside ASCII are Cyrillic, Greek or East Asian.
        if (run.Length > 3 && run.ContainsAnyExcept(run[0]))
        {
            return false;
        }

        foreach (var value in run)
        {
            var misfit = value switch
            {
                // Not assigned, or hardly ever typed but common in Shift JIS.
                0x81 or 0x8D or 0x8F or 0x90 or 0x9D or 0x82 or 0x83 or 0x88 or 0x98 => true,

                // Ž and Ÿ are é and ü on a Mac.
                0x8E or 0x9F => char.IsAsciiLetterLower(before) || (value == 0x9F && char.IsAsciiLetterLower(after)),

                // Letters, and punctuation that may stand inside a word.
                >= 0xC0 or 0x8A or 0x8C or 0x9A or 0x9C or 0x9E or 0x85 or 0x91 or 0x92 or (>= 0x95 and <= 0x97) or 0x99 or 0xA0 or 0xAD or 0xAE or 0xB4 or 0xB7 => false,

                // A symbol inside a word, like the ³ that Polish ł becomes.
                _ => char.IsAsciiLetter(before) && char.IsAsciiLetterLower(after),
            };
            if (misfit)
            {
                return false;
            }
        }

        return true;
    }
}
