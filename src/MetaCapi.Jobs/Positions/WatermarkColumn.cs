using MetaCapi.Values;

namespace MetaCapi.Etl;

/// <summary>Reads and compares the values of a source's watermark column, as the mapping reads them.</summary>
internal sealed class WatermarkColumn(MappedColumn column, SourceDefinition source)
{
    private readonly ValueReader _withoutCulture = new(column.Reader.Scratch);

    // A server compares its values as they are stored, and a lookback that is a number needs numbers.
    private readonly string? _format = source is { IsQuery: false, Lookback: not { IsTime: false } } ? column.Format : null;

    /// <summary>Names the culture and format that decide the order of a file's values. No mapping changes a query's order.</summary>
    public string? ReadAs => source.IsQuery ? null : $"{column.Reader.Settings.Culture.Name}|{_format}";

    /// <inheritdoc cref="MappedColumn.Read"/>
    public Cell Read(TableRow row) => column.Read(row);

    public bool IsPlaceholder(Cell cell) => column.Reader.IsPlaceholder(cell);

    /// <summary>Null for a value that has no sure place.</summary>
    public WatermarkValue? ValueOf(Cell cell)
    {
        if (ApplyFormat(cell) is { } formatted)
        {
            return formatted;
        }

        if (cell.Kind != CellKind.Text)
        {
            return WatermarkValue.Of(cell);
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
        value is { } here && start is { } from && here.IsTime == from.IsTime && here.Order < from.Order && Compare(here, from) < 0;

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
