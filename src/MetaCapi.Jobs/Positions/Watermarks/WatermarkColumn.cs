using System.Text.RegularExpressions;
using MetaCapi.Jobs.Mappers;
using MetaCapi.Values;

namespace MetaCapi.Jobs.Positions;

/// <summary>Reads and compares the values of a source's watermark column, as the mapping reads them.</summary>
internal sealed partial class WatermarkColumn(MappedColumn column, WatermarkRule rule, DateTimeOffset runStart)
{
    /// <summary>September 2001, when the count of seconds got its tenth digit.</summary>
    private const decimal EarliestEpoch = 1e9m;

    private readonly decimal _latestEpoch = runStart.AddYears(1).ToUnixTimeSeconds();
    private readonly ValueReader _withoutCulture = new(column.Reader.Scratch);

    // A server compares its values as they are stored, and a lookback that is a number needs numbers.
    private readonly string? _format = rule is { IsQuery: false, Lookback: not { IsTime: false } } ? column.Format : null;

    /// <summary>Names the culture and format that decide the order of a file's values. No mapping changes a query's order.</summary>
    public string? ReadAs => rule.IsQuery ? null : $"{column.Reader.Settings.Culture.Name}|{_format}";

    /// <summary>Whether its numbers are times rather than ids, going by the mapping or the column's name.</summary>
    public bool HoldsTimes { get; } = column.IsTime || NameOfTime().IsMatch(rule.Column.Text);

    /// <summary>Such a date has two readings, and as text it is in the order of neither.</summary>
    public static bool HasDayAndMonth(ReadOnlySpan<char> text) => DayAndMonth().IsMatch(text);

    /// <inheritdoc cref="MappedColumn.Read"/>
    public Cell Read(TableRow row) => column.Read(row);

    /// <summary>Null for a value that has no sure place.</summary>
    public RowPlace? PlaceOf(Cell cell)
    {
        if (ValueOf(cell) is { } value)
        {
            return new RowPlace(value, null, ScaleOf(value));
        }

        var isKey = rule.IsQuery && cell.Kind == CellKind.Text && WatermarkStart.IsKey(cell.Text) && !column.Reader.IsPlaceholder(cell)
            && !HasDayAndMonth(cell.Text);
        return isKey ? new RowPlace(null, cell.Text.ToString(), PlaceScale.Text) : null;
    }

    public RowPlace? PlaceOfSaved(string? text) => WatermarkValue.Parse(text) is { } value ? new RowPlace(value, null, ScaleOf(value)) : PlaceOf(text);

    /// <summary>The moment that a place stands for; null unless it is a time.</summary>
    public DateTimeOffset? TimeOf(RowPlace place)
    {
        if (place.Value is not { } value || !(value.IsTime || (HoldsTimes && place.Scale >= PlaceScale.Seconds)))
        {
            return null;
        }

        var ticks = value.IsTime ? UtcTicksOf(value) : DateTime.UnixEpoch.Ticks + (value.Order / PerSecond(place.Scale) * TimeSpan.TicksPerSecond);
        return new DateTimeOffset((long)Math.Clamp(ticks, 0, DateTime.MaxValue.Ticks), TimeSpan.Zero);
    }

    public bool IsAfterRunStart(RowPlace place) => TimeOf(place) > runStart;

    /// <summary>Reads a saved value, or one that the user gives. The saved form comes first, since rejects tell the user to give it.</summary>
    public WatermarkValue? ReadStart(string text) => WatermarkValue.Parse(text) switch
    {
        { IsTime: true } time => time,
        { } number => ApplyFormat(text) ?? number,
        null => ValueOf(text),
    };

    /// <summary>Compares two numbers or two times. Beside a time with an offset, one without is in the mapping's zone.</summary>
    public int Compare(WatermarkValue first, WatermarkValue second) =>
        first.Kind == second.Kind ? first.Order.CompareTo(second.Order) : UtcTicksOf(first).CompareTo(UtcTicksOf(second));

    /// <summary>A saved time may have been compared as UTC, so a value must be earlier both that way and in the mapping's zone.</summary>
    public bool IsSurelyBefore(WatermarkValue? value, WatermarkValue? start) =>
        value is { } here && start is { } from && here.IsTime == from.IsTime && here.Order < from.Order && Compare(here, from) < 0
        && !AreInTwoUnits(ScaleOf(here), ScaleOf(from));

    private static bool AreInTwoUnits(PlaceScale first, PlaceScale second) => first != second && first >= PlaceScale.Seconds && second >= PlaceScale.Seconds;

    private static decimal PerSecond(PlaceScale unit) => unit switch
    {
        PlaceScale.Milliseconds => 1e3m,
        PlaceScale.Microseconds => 1e6m,
        PlaceScale.Nanoseconds => 1e9m,
        _ => 1,
    };

    [GeneratedRegex(
        "time|date|stamp|epoch|changed|modified|created|(^|[^a-z])(at|on|ts)$|(?-i:[a-z](At|On|Ts))$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex NameOfTime();

    [GeneratedRegex(@"^\s*\d\d?[./-]\d\d?[./-]\d\d")]
    private static partial Regex DayAndMonth();

    private PlaceScale ScaleOf(WatermarkValue value)
    {
        if (value.IsTime)
        {
            return PlaceScale.Time;
        }

        for (var unit = PlaceScale.Seconds; unit <= PlaceScale.Nanoseconds && value.Order >= EarliestEpoch * PerSecond(unit); unit++)
        {
            if (value.Order <= _latestEpoch * PerSecond(unit))
            {
                return unit;
            }
        }

        return PlaceScale.Number;
    }

    private WatermarkValue? ValueOf(Cell cell)
    {
        if (ApplyFormat(cell) is { } formatted)
        {
            return formatted;
        }

        if (cell.Kind != CellKind.Text)
        {
            return WatermarkValue.Of(cell);
        }

        // A database's text is read as its server would cast it, in no culture.
        if (rule.IsQuery)
        {
            return WatermarkValue.Parse(cell.Text, cell.Spelling);
        }

        var value = ReadText(cell, column.Reader);
        if (cell.Spelling == Spelling.None || column.Reader.Settings.Spelling == Spelling.None)
        {
            return value;
        }

        // Where the column's other values contradict the culture, either reading could hide rows that come later.
        var byColumn = ReadText(cell, _withoutCulture);
        return value is null || byColumn is null || value == byColumn ? value ?? byColumn : null;
    }

    private static WatermarkValue? ReadText(Cell text, ValueReader reader)
    {
        // Rounded up, a number would hide the rows between its true value and itself.
        if (reader.ReadId(text) is { HasValue: false, Code: ErrorCode.RoundedNumber })
        {
            return null;
        }

        return WatermarkValue.Of(reader.ReadNumber(text)) ?? WatermarkValue.ParseTime(text.Text, reader.SpellingOf(text.Spelling));
    }

    private WatermarkValue? ApplyFormat(Cell cell) => _format is null ? null : WatermarkValue.Of(column.ApplyFormat(cell));

    private decimal UtcTicksOf(WatermarkValue time)
    {
        if (time.Kind != CellKind.LocalTime)
        {
            return time.Order;
        }

        var belowMillisecond = (long)time.Order % TimeSpan.TicksPerMillisecond;
        var milliseconds = column.Reader.ReadEpochMilliseconds(new DateTime((long)time.Order - belowMillisecond)).Integer;
        return DateTime.UnixEpoch.Ticks + (milliseconds * TimeSpan.TicksPerMillisecond) + belowMillisecond;
    }
}
