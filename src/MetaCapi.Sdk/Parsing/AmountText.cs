using System.Runtime.CompilerServices;
using MetaCapi.Catalogue;
using MetaCapi.Normalization;

namespace MetaCapi.Parsing;

/// <summary>Reads an amount of money exactly, with either decimal mark, grouping and a currency sign.</summary>
internal static class AmountText
{
    private const int MaxPlainLength = 18;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Reading Parse(ReadOnlySpan<char> text, Spelling spelling, out decimal amount) =>
        TryParsePlain(text, out amount) ? Reading.Ok : ParseGeneral(text, spelling, out amount);

    /// <summary>What one value proves about the decimal mark of its column.</summary>
    public static Spelling Evidence(ReadOnlySpan<char> text) => Readings(text, out _, out _) switch
    {
        Spelling.DecimalPoint => Spelling.DecimalPoint,
        Spelling.DecimalComma => Spelling.DecimalComma,
        _ => Spelling.None,
    };

    /// <summary>
    /// The spelling of an amount with two readings, given its currency. One column may hold <c>19.90</c> dollars and <c>19.990</c> pesos,
    /// so what the other rows show does not settle it.
    /// </summary>
    public static Spelling SpellingIn(ReadOnlySpan<char> currency, ReadOnlySpan<char> text, Spelling spelling, bool isFromCulture)
    {
        const Spelling Marks = Spelling.DecimalPoint | Spelling.DecimalComma;
        if (Readings(text, out var byPoint, out var byComma) != Marks || byPoint == byComma)
        {
            return spelling;
        }

        var hasPoint = Math.Abs(byPoint) < Math.Abs(byComma);
        var isSettled = (spelling & Marks) is Spelling.DecimalPoint or Spelling.DecimalComma;
        if (!Currencies.HasWholePrices(currency))
        {
            return hasPoint && !isSettled && Currencies.Decimals(currency) == 3 ? Spelling.DecimalPoint : spelling;
        }

        // 500.000 yen may come from a column with three decimals, and 990.909 from a calculation.
        var isUsualSeparator = hasPoint == Currencies.IsGroupedByPoint(currency);
        var endsInZeros = (hasPoint ? byPoint : byComma) % 1 == 0;
        var mayBeDecimals = endsInZeros ? isFromCulture || (isSettled && !isUsualSeparator) : isFromCulture && !isUsualSeparator;
        var asThousands = hasPoint ? Spelling.DecimalComma : Spelling.DecimalPoint;
        return mayBeDecimals ? spelling : asThousands;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    internal static Reading ParseGeneral(ReadOnlySpan<char> text, Spelling spelling, out decimal amount)
    {
        var readings = Readings(text, out var byPoint, out var byComma);
        if (readings == (Spelling.DecimalPoint | Spelling.DecimalComma))
        {
            readings = byPoint == byComma ? Spelling.DecimalPoint : readings & spelling;
            if (readings is not (Spelling.DecimalPoint or Spelling.DecimalComma))
            {
                amount = 0;
                return Reading.Ambiguous;
            }
        }

        amount = readings == Spelling.DecimalPoint ? byPoint : byComma;
        return readings == Spelling.None ? Reading.Invalid : Reading.Ok;
    }

    /// <summary>Reads digits, perhaps with a point. Three decimals could be a group of thousands, so they take the general path.</summary>
    public static bool TryParsePlain(ReadOnlySpan<char> text, out decimal amount)
    {
        var point = text is [.., '.', _, _] ? text.Length - 3 : text.IndexOf('.');
        var whole = point < 0 ? text : text[..point];
        var fraction = point < 0 ? default : text[(point + 1)..];
        ulong units = 0;
        var isPlain = text.Length <= MaxPlainLength && !whole.IsEmpty && fraction.Length != 3 && TryAppend(whole, ref units) && TryAppend(fraction, ref units);
        amount = isPlain ? new decimal((int)units, (int)(units >> 32), 0, isNegative: false, (byte)fraction.Length) : default;
        return isPlain;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryAppend(ReadOnlySpan<char> digits, ref ulong units)
    {
        foreach (var digit in digits)
        {
            if (!char.IsAsciiDigit(digit))
            {
                return false;
            }

            units = (units * 10) + (uint)(digit - '0');
        }

        return true;
    }

    // The decimal marks under which the text is a number.
    private static Spelling Readings(ReadOnlySpan<char> text, out decimal byPoint, out decimal byComma)
    {
        (byPoint, byComma) = (0, 0);
        if (!AmountAffixes.TryStrip(UnicodeText.Trim(text), out var number, out var isNegative))
        {
            return Spelling.None;
        }

        return (GroupedNumber.TryParse(number, '.', isNegative, out byPoint) ? Spelling.DecimalPoint : 0)
            | (GroupedNumber.TryParse(number, ',', isNegative, out byComma) ? Spelling.DecimalComma : 0);
    }
}
