using System.Globalization;
using System.Text;
using MetaCapi.Etl;
using MetaCapi.Jobs.Rows;

namespace MetaCapi.Jobs.Text;

/// <summary>Finds the encoding that a user or a file names.</summary>
internal static class TextEncodings
{
    public static Encoding Named(string name)
    {
        var plain = name.Trim().ToLowerInvariant();
        var digits = plain.StartsWith("cp", StringComparison.Ordinal) ? plain.AsSpan(2) : plain;
        try
        {
            if (int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out var page) && page > 0)
            {
                return CodePagesEncodingProvider.Instance.GetEncoding(page) ?? Encoding.GetEncoding(page);
            }

            return plain switch
            {
                "utf8" or "utf-8-sig" => Encoding.UTF8,
                "utf16" => Encoding.Unicode,

                // As in browsers: files that are called Latin-1 use its control codes for letters.
                "latin1" or "latin-1" or "iso-8859-1" => Named("1252"),
                _ => CodePagesEncodingProvider.Instance.GetEncoding(plain) ?? Encoding.GetEncoding(plain),
            };
        }
        catch (Exception exception) when (exception is ArgumentException or NotSupportedException)
        {
            throw new SourceException(
                $"The encoding option names no known encoding: {SourceContext.Quote(name)}. Try utf-8, utf-16, windows-1252, gbk or shift_jis.", "encoding");
        }
    }

    public static Encoding? FromMark(ReadOnlySpan<byte> start) => start switch
    {
        [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
        [0xFF, 0xFE, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode,
        _ => null,
    };

    /// <summary>UTF-16 without a mark: delimiters, digits and Latin letters leave every other byte zero.</summary>
    public static Encoding? FromZeros(ReadOnlySpan<byte> start)
    {
        var pairs = Math.Min(start.Length, 1024) / 2;
        var little = 0;
        var big = 0;
        for (var i = 0; i < 2 * pairs; i += 2)
        {
            little += start[i] != 0 && start[i + 1] == 0 ? 1 : 0;
            big += start[i] == 0 && start[i + 1] != 0 ? 1 : 0;
        }

        return little * 3 > pairs ? Encoding.Unicode : big * 3 > pairs ? Encoding.BigEndianUnicode : null;
    }
}
