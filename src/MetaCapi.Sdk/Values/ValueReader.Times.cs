using System.Globalization;
using System.Runtime.CompilerServices;
using MetaCapi.Normalization;
using MetaCapi.Parsing;

namespace MetaCapi.Values;

internal sealed partial class ValueReader
{
    private const long LargestSeconds = 100_000_000_000;

    /// <summary>Unix seconds, tagged if the time was a day or a midnight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Cell ReadEpochSeconds(scoped in Cell value) => value.Kind switch
    {
        CellKind.Instant => Cell.Epoch(Seconds(Milliseconds(value.Clock, value.Offset)), TagOf(value.Clock)),
        CellKind.Integer when value.Integer is > -LargestSeconds and < LargestSeconds => Cell.Epoch(value.Integer, value.Tag),
        _ => ConvertToSeconds(value),
    };

    /// <summary>Unix milliseconds, from a time, its text or an epoch number in any unit. A time without an offset is in the settings' zone.</summary>
    public Cell ReadEpochMilliseconds(Cell value)
    {
        value = JsonCells.Unwrap(value, scratch);
        return value.Kind switch
        {
            CellKind.Instant => Cell.Epoch(Milliseconds(value.Clock, value.Offset), TagOf(value.Clock)),
            CellKind.LocalTime => Cell.Epoch(Milliseconds(value.Clock, null), TagOf(value.Clock)),
            CellKind.Date => Cell.Epoch(Milliseconds(value.Clock, null), CellTag.WholeDay),
            CellKind.Integer when value.Integer is > -LargestSeconds and < LargestSeconds => value.Integer * 1000,
            CellKind.Integer or CellKind.Decimal => EpochToMilliseconds(value.Number),
            CellKind.Text => ParseMilliseconds(value),
            _ => value.HasValue ? NotATime() : value,
        };
    }

    /// <summary>Reads text as a time in exactly one .NET format.</summary>
    public Cell ReadTime(Cell value, string format)
    {
        if (value.Kind is CellKind.Instant or CellKind.LocalTime or CellKind.Date)
        {
            return value;
        }

        value = ReadText(value);
        if (!value.HasValue)
        {
            return value;
        }

        // With these styles a time that has an offset comes back as UTC, and one without stays unspecified.
        const DateTimeStyles Styles = DateTimeStyles.AllowWhiteSpaces | DateTimeStyles.AdjustToUniversal | DateTimeStyles.NoCurrentDateDefault;
        if (!DateTime.TryParseExact(UnicodeText.Trim(value.Text), format, Settings.Culture, Styles, out var time))
        {
            return Cell.Unreadable(ErrorCode.NotATime, "it does not fit the rule's format");
        }

        var isWholeDay = time is { Kind: DateTimeKind.Unspecified, TimeOfDay.Ticks: 0 } && !format.AsSpan().ContainsAny('H', 'h') && !value.Text.Contains(':');
        return isWholeDay ? (Cell)DateOnly.FromDateTime(time) : (Cell)time;
    }

    private static Cell NotATime() => Cell.Unreadable(ErrorCode.NotATime, "it is not a date and time or an epoch number; if it is a date, name its format");

    /// <summary>An epoch's unit shows in its size: 10^11 seconds lie in the year 5138, and as milliseconds in 1973.</summary>
    private static Cell EpochToMilliseconds(decimal epoch) => Math.Abs(epoch) switch
    {
        < 1e11m => (long)(epoch * 1000),
        < 1e14m => (long)epoch,
        < 1e17m => (long)(epoch / 1000),
        < 1e20m => (long)(epoch / 1_000_000),
        _ => NotATime(),
    };

    private static long Seconds(long milliseconds) => (milliseconds - (milliseconds < 0 ? 999 : 0)) / 1000;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static CellTag TagOf(DateTime clock) => (ulong)clock.Ticks % TimeSpan.TicksPerDay == 0 ? CellTag.Midnight : CellTag.None;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private Cell ConvertToSeconds(scoped in Cell value)
    {
        var time = value.Kind == CellKind.Text ? ParseMilliseconds(value) : ReadEpochMilliseconds(value);
        return time.HasValue ? Cell.Epoch(Seconds(time.Integer), time.Tag) : time;
    }

    private Cell ParseMilliseconds(scoped in Cell value)
    {
        switch (TimeText.Parse(value.Text, SpellingOf(value.Spelling), out var clock, out var offset))
        {
            case Reading.Ok:
                var tag = TagOf(clock);
                return Cell.Epoch(Milliseconds(clock, offset), tag == CellTag.Midnight && TimeText.IsDateOnly(value.Text) ? CellTag.WholeDay : tag);
            case Reading.Ambiguous:
                return Cell.Unreadable(
                    ErrorCode.AmbiguousTime, "its day and month could be either way round; set format on the rule, or culture in the mapping's settings");
            default:
                var styles = value.IsNumberText ? NumberStyles.Float : NumberStyles.Integer | NumberStyles.AllowDecimalPoint;
                return decimal.TryParse(value.Text, styles, CultureInfo.InvariantCulture, out var epoch) ? EpochToMilliseconds(epoch) : NotATime();
        }
    }

    private long Milliseconds(DateTime clock, TimeSpan? offset)
    {
        offset ??= Settings.TimeZone?.GetUtcOffset(DateTime.SpecifyKind(clock, DateTimeKind.Unspecified)) ?? TimeSpan.Zero;
        return (clock.Ticks - offset.GetValueOrDefault().Ticks - DateTime.UnixEpoch.Ticks) / TimeSpan.TicksPerMillisecond;
    }
}
