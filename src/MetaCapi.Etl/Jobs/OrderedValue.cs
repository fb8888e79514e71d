using System.Globalization;
using MetaCapi.Parsing;

namespace MetaCapi.Etl;

/// <summary>A number or a time, which can be compared with others of its kind. A time without an offset is compared as UTC.</summary>
/// <param name="Order">The number, or the time's ticks.</param>
/// <param name="Kind">Decimal, Instant or LocalTime.</param>
internal readonly record struct OrderedValue(decimal Order, CellKind Kind)
{
    public bool IsTime => Kind != CellKind.Decimal;

    public static OrderedValue? Parse(string text) => Of(text);

    /// <summary>Reads an unwrapped cell. Text is a plain number, or a time in any spelling with one reading.</summary>
    public static OrderedValue? Of(Cell cell) => cell.Kind switch
    {
        CellKind.Integer => new(cell.Integer, CellKind.Decimal),
        CellKind.Decimal => new(cell.Decimal, CellKind.Decimal),
        CellKind.Instant => Time(cell.Clock, cell.Offset),
        CellKind.LocalTime or CellKind.Date => Time(cell.Clock, null),
        CellKind.Text when decimal.TryParse(cell.Text, NumberStyles.Integer | NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var number) =>
            new(number, CellKind.Decimal),
        CellKind.Text when TimeText.Parse(cell.Text, cell.Spelling, out var clock, out var offset) == Reading.Ok => Time(clock, offset),
        _ => null,
    };

    /// <summary>Text that <see cref="Parse"/> and PostgreSQL read back as the same value.</summary>
    public override string ToString() => IsTime
        ? new DateTime((long)Math.Clamp(Order, 0, DateTime.MaxValue.Ticks)).ToString("yyyy-MM-ddTHH:mm:ss.FFFFFFF", CultureInfo.InvariantCulture) + (Kind == CellKind.Instant ? "Z" : "")
        : CellText.WithoutTrailingZeros(Order).ToString(CultureInfo.InvariantCulture);

    private static OrderedValue Time(DateTime clock, TimeSpan? offset) =>
        new(clock.Ticks - offset.GetValueOrDefault().Ticks, offset is null ? CellKind.LocalTime : CellKind.Instant);
}
