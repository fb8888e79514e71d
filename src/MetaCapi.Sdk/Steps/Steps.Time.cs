using System.Globalization;
using System.Runtime.CompilerServices;
using MetaCapi.Normalization;
using MetaCapi.Parsing;

namespace MetaCapi.CompilerServices;

public sealed partial class Steps
{
    private const long LargestSeconds = 100_000_000_000;
    private const string NotATime = "it is not a date and time or an epoch number; if it is a date, name its format";

    /// <summary>The <c>to_epoch</c> step: Unix seconds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Cell ToEpoch(scoped in Cell value) => value.Kind switch
    {
        CellKind.Instant => Seconds(Milliseconds(value.Clock, value.Offset)),
        CellKind.Integer when value.Integer is > -LargestSeconds and < LargestSeconds => value.Integer,
        _ => ConvertToEpoch(value),
    };

    /// <summary>The <c>format</c> rule: reads text as a date in exactly that spelling.</summary>
    public Cell ParseTime(Cell value, string format)
    {
        if (value.Kind is CellKind.Instant or CellKind.LocalTime or CellKind.Date || !TryGetText(ref value, out var text))
        {
            return value;
        }

        // With these styles a time that has an offset comes back as UTC, and one without stays unspecified.
        const DateTimeStyles Styles = DateTimeStyles.AllowWhiteSpaces | DateTimeStyles.AdjustToUniversal | DateTimeStyles.NoCurrentDateDefault;
        return DateTime.TryParseExact(UnicodeText.Trim(text), format, Settings.Culture, Styles, out var time)
            ? time
            : Cell.Unreadable("it does not fit the rule's format");
    }

    /// <summary>An epoch's unit shows in its size: 10^11 seconds lie in the year 5138, and as milliseconds in 1973.</summary>
    private static Cell EpochToMilliseconds(decimal epoch) => Math.Abs(epoch) switch
    {
        < 1e11m => (long)(epoch * 1000),
        < 1e14m => (long)epoch,
        < 1e17m => (long)(epoch / 1000),
        < 1e20m => (long)(epoch / 1_000_000),
        _ => Cell.Unreadable(NotATime),
    };

    private static long Seconds(long milliseconds) => (milliseconds - (milliseconds < 0 ? 999 : 0)) / 1000;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private Cell ConvertToEpoch(scoped in Cell value)
    {
        var time = ToEpochMilliseconds(value);
        return time.HasValue ? Seconds(time.Integer) : Insist(time);
    }

    private Cell ToEpochMilliseconds(Cell value)
    {
        value = JsonCells.Unwrap(value, _scratch);
        switch (value.Kind)
        {
            case CellKind.Instant:
                return Milliseconds(value.Clock, value.Offset);
            case CellKind.LocalTime or CellKind.Date:
                return Milliseconds(value.Clock, null);
            case CellKind.Integer when value.Integer is > -LargestSeconds and < LargestSeconds:
                return value.Integer * 1000;
            case CellKind.Integer or CellKind.Decimal:
                return EpochToMilliseconds(NumberOf(value));
            case CellKind.Text:
                return TimeText.Parse(value.Text, Settle(value.Spelling), out var clock, out var offset) switch
                {
                    Reading.Ok => Milliseconds(clock, offset),
                    Reading.Ambiguous => Cell.Unreadable("its day and month could be either way round; set format on the rule, or culture in the mapping's settings"),
                    _ when decimal.TryParse(value.Text, value.IsNumberText ? NumberStyles.Float : NumberStyles.Integer | NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var epoch) => EpochToMilliseconds(epoch),
                    _ => Cell.Unreadable(NotATime),
                };
            default:
                return value.HasValue ? Cell.Unreadable(NotATime) : value;
        }
    }

    private long Milliseconds(DateTime clock, TimeSpan? offset)
    {
        offset ??= Settings.TimeZone?.GetUtcOffset(DateTime.SpecifyKind(clock, DateTimeKind.Unspecified)) ?? TimeSpan.Zero;
        return (clock.Ticks - offset.GetValueOrDefault().Ticks - DateTime.UnixEpoch.Ticks) / TimeSpan.TicksPerMillisecond;
    }
}
