using System.Runtime.CompilerServices;

namespace MetaCapi.Normalization;

/// <summary>One of libphonenumber's regular expressions, compiled: the digits that a match can start with, then <see cref="DigitOp"/> words.</summary>
internal readonly struct DigitPattern(int offset)
{
    /// <summary>Matches at the start of ASCII digits, preferring alternatives in the order that a regular expression does.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public DigitMatch Match(ReadOnlySpan<byte> digits) => !digits.IsEmpty && CanStartWith(digits[0]) ? Run(offset + 1, digits, 0, 0, 0) : default;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool CanStartWith(byte digit) => Contains(PhoneTable.Code[offset], digit);

    /// <summary>Whether an ASCII digit is in a set that has one bit for each.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Contains(int set, byte digit) => (set & (1 << (digit - '0'))) != 0;

    // Patterns have no loops, so their length bounds both the time and the depth.
    private static DigitMatch Run(int next, ReadOnlySpan<byte> digits, int position, int groupStart, int groupEnd)
    {
        while (true)
        {
            int word = PhoneTable.Code[next++];
            var op = (DigitOp)(word >> 12);
            if (op == DigitOp.Digit)
            {
                if ((uint)position >= (uint)digits.Length || !Contains(word, digits[position++]))
                {
                    return default;
                }

                continue;
            }

            switch (op)
            {
                case DigitOp.Fork when Run(next, digits, position, groupStart, groupEnd) is { Success: true } match:
                    return match;
                case DigitOp.Fork or DigitOp.Skip:
                    next += word & 0xFFF;
                    break;
                case DigitOp.Open:
                    groupStart = position;
                    break;
                case DigitOp.Close:
                    groupEnd = position;
                    break;
                case DigitOp.End when position != digits.Length:
                    return default;
                case DigitOp.Accept:
                    return new DigitMatch(true, (byte)position, (byte)groupStart, (byte)groupEnd);
            }
        }
    }
}

/// <summary>How many digits a pattern took, and which of them its last group captured.</summary>
internal readonly record struct DigitMatch(bool Success, byte Length, byte GroupStart, byte GroupEnd);
