using System.Globalization;

namespace MetaCapi;

/// <summary>What the run time's readers of text use and .NET Standard 2.0 lacks. The generator compiles those readers too, to read literals.</summary>
internal static class FrameworkMembers
{
    extension(char)
    {
        public static bool IsAscii(char value) => value < 128;

        public static bool IsAsciiDigit(char value) => value is >= '0' and <= '9';

        public static bool IsAsciiLetter(char value) => value is (>= 'a' and <= 'z') or (>= 'A' and <= 'Z');
    }

    extension(decimal)
    {
        public static bool TryParse(ReadOnlySpan<char> text, NumberStyles styles, IFormatProvider provider, out decimal value) =>
            decimal.TryParse(text.ToString(), styles, provider, out value);
    }
}
