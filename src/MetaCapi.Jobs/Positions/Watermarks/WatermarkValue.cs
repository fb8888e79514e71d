using System.Globalization;
using MetaCapi.Parsing;

namespace MetaCapi.Jobs.Positions;

/// <summary>A number or a time that a watermark can stand at. A time keeps all its ticks, since rows may differ by less than a millisecond.</summary>
/// <param name="Order">The number, or the time's ticks: in UTC if it has an offset, and otherwise as its clock shows them.</param>
/// <param name="Kind">Decimal, Instant or LocalTime.</param>
internal readonly record struct WatermarkValue(decimal Order, CellKind Kind)
{
    public bool IsTime => Kind != CellKind.Decimal;

    public DateTime Clock => new((long)Math.Clamp(Order, 0, DateTime.MaxValue.Ticks));

    /// <summary>Reads the form in which state files and rejects hold a value, which no culture changes.</summary>
    public static WatermarkValue? Parse(ReadOnlySpan<char> text, Spelling spelling = Spelling.None) =>
        decimal.TryParse(text, NumberStyles.Integer | NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var number)
            ? new WatermarkValue(number, CellKind.Decimal)
            : ParseTime(text, spelling);

    public static WatermarkValue? ParseTime(ReadOnlySpan<char> text, Spelling spelling) =>
        TimeText.Parse(text, spelling, out var clock, out var offset) == Reading.Ok ? Time(clock, offset) : null;

    /// <summary>Null unless the cell is typed as a number or a time.</summary>
    public static WatermarkValue? Of(Cell cell) => cell.Kind switch
    {
        CellKind.Integer or CellKind.Decimal => new(cell.Number, CellKind.Decimal),
        CellKind.Instant => Time(cell.Clock, cell.Offset),
        CellKind.LocalTime or CellKind.Date => Time(cell.Clock, null),
        _ => null,
    };

    /// <summary>Text that <see cref="Parse"/> and PostgreSQL read back as the same value.</summary>
    public override string ToString()
    {
        if (!IsTime)
        {
            return CellText.WithoutTrailingZeros(Order).ToString(CultureInfo.InvariantCulture);
        }

        return Clock.ToString("yyyy-MM-ddTHH:mm:ss.FFFFFFF", CultureInfo.InvariantCulture) + (Kind == CellKind.Instant ? "Z" : "");
    }

    private static WatermarkValue Time(DateTime clock, TimeSpan? offset) =>
        new(clock.Ticks - offset.GetValueOrDefault().Ticks, offset is null ? CellKind.LocalTime : CellKind.Instant);
}
