using System.Buffers;
using System.Globalization;
using ExcelDataReader;

namespace MetaCapi.Formats;

/// <summary>Reads a cell as its author saw it, rather than as the binary fraction that the workbook stores.</summary>
internal static class SheetValue
{
    /// <summary>From here on, a double no longer holds every whole number.</summary>
    private const double ExactWholes = 9_007_199_254_740_992;

    private static readonly SearchValues<char> DigitMask = SearchValues.Create("0\\\"- ()+");

    public static object? Read(IExcelDataReader sheet, int column) => sheet.GetValue(column) switch
    {
        string text => text.Trim(' ') is var trimmed && !string.IsNullOrWhiteSpace(trimmed) ? trimmed : null,
        double number => FromNumber(number, sheet.GetNumberFormatString(column)),
        DateTime clock => Round(clock),
        TimeSpan duration => duration.ToString("c", CultureInfo.InvariantCulture),
        var other => other,
    };

    /// <summary>Whether any of the row's first cells is not blank.</summary>
    public static bool HasAny(IExcelDataReader sheet, int columns)
    {
        for (var column = 0; column < columns; column++)
        {
            if (sheet.GetValue(column) is { } value && !(value is string text && string.IsNullOrWhiteSpace(text)))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Text for finding the header. Numbers and dates only need to look like them.</summary>
    public static string ToText(object? value) => value switch
    {
        DateTime clock => clock.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture)?.Trim() ?? "",
    };

    private static object FromNumber(double number, string? format)
    {
        if (!(Math.Abs(number) < ExactWholes))
        {
            // Its last digits are lost. Written so, it is not taken for an id or a phone.
            return number.ToString("0.##############E+00", CultureInfo.InvariantCulture);
        }

        if (!double.IsInteger(number))
        {
            // Keeps 15 digits, as the spreadsheet shows them.
            return (decimal)number;
        }

        // A mask such as 00000 is how a spreadsheet shows a postal code's leading zeros.
        var isMask = number >= 0 && format is not null && format.AsSpan().Count('0') > 1 && !format.AsSpan().ContainsAnyExcept(DigitMask);
        return isMask ? ((long)number).ToString(format, CultureInfo.InvariantCulture) : (long)number;
    }

    // A fraction of a day can fall just short of its second.
    private static DateTime Round(DateTime clock) => clock.Millisecond >= 995 && clock.Year < 9999 ? clock.AddMilliseconds(1000 - clock.Millisecond) : clock;
}
