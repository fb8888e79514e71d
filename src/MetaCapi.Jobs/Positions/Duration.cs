using System.Globalization;

namespace MetaCapi.Jobs.Positions;

/// <summary>Reads a length of time as a job or a command line spells it.</summary>
internal static class Duration
{
    public const string Examples = "such as 30s, 5m, 2h or 1d";

    /// <summary>Null unless it is above zero and at most 40 days, which a timer can wait.</summary>
    public static TimeSpan? Parse(string text)
    {
        var unitStart = text.AsSpan().LastIndexOfAnyInRange('0', '9') + 1;
        var unit = text[unitStart..].Trim() switch
        {
            "ms" => 0.001,
            "s" or "sec" => 1,
            "m" or "min" => 60,
            "h" => 3600,
            "d" => 86_400,
            _ => 0,
        };
        var seconds = double.TryParse(text.AsSpan(0, unitStart), NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var count) ? count * unit
            : TimeSpan.TryParseExact(text, @"h\:mm\:ss", CultureInfo.InvariantCulture, out var clock) ? clock.TotalSeconds
            : 0;
        return seconds is >= 0.001 and <= 40 * 86_400 ? TimeSpan.FromSeconds(seconds) : null;
    }
}
