using MetaCapi.Normalization;
using PhoneNumbers;

namespace MetaCapi.Tables;

/// <summary>Reduces libphonenumber's patterns of valid numbers to their first four digits and their lengths, a fraction of their size.</summary>
internal static class RangeOutline
{
    public const int Depth = 4;

    /// <summary>Each start of a valid number of this type, with each length that such a number has.</summary>
    public static IEnumerable<(string Start, int Length)> Of(PhoneMetadata region, PhoneNumberDesc? type)
    {
        if (string.IsNullOrEmpty(type?.NationalNumberPattern))
        {
            return [];
        }

        // A type that lists no lengths has all of its region's.
        var lengths = type.PossibleLengthCount > 0 ? type.PossibleLengthList : region.GeneralDesc.PossibleLengthList;
        var code = DigitPatternCompiler.Compile(type.NationalNumberPattern);
        var found = new HashSet<(int Next, string Start, int Length)>();
        Walk(code, 1, "", 0, found);
        return from state in found
               where (DigitOp)(code[state.Next] >> 12) == DigitOp.Accept && lengths.Contains(state.Length)
               select (state.Start, state.Length);
    }

    private static void Walk(List<int> code, int next, string start, int length, HashSet<(int, string, int)> found)
    {
        if (!found.Add((next, start, length)))
        {
            return;
        }

        var operand = code[next] & 0xFFF;
        switch ((DigitOp)(code[next] >> 12))
        {
            case DigitOp.Digit when length >= Depth:
                Walk(code, next + 1, start, length + 1, found);
                break;
            case DigitOp.Digit:
                foreach (var digit in Enumerable.Range(0, 10).Where(digit => (operand & (1 << digit)) != 0))
                {
                    Walk(code, next + 1, start + (char)('0' + digit), length + 1, found);
                }

                break;
            case DigitOp.Fork:
                Walk(code, next + 1, start, length, found);
                Walk(code, next + 1 + operand, start, length, found);
                break;
            case DigitOp.Skip:
                Walk(code, next + 1 + operand, start, length, found);
                break;
            case not DigitOp.Accept:
                Walk(code, next + 1, start, length, found);
                break;
        }
    }
}
