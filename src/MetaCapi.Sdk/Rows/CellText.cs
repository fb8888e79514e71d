using System.Globalization;

namespace MetaCapi;

/// <summary>The text of a cell, the same in every culture.</summary>
internal static class CellText
{
    public const int LongestScalar = 48;

    /// <summary>A <see cref="TimeOnly"/> leaves out its seconds unless it is asked for them.</summary>
    public const string TimeOfDay = "HH:mm:ss.FFFFFFF";

    /// <summary>A text cell, or one that has no value.</summary>
    public static Cell Convert(Cell cell, Scratch scratch)
    {
        cell = JsonCells.Unwrap(cell, scratch);
        if (cell.Kind <= CellKind.Text)
        {
            return cell;
        }

        if (cell.Kind == CellKind.Json)
        {
            return Cell.Unreadable(ErrorCode.WrongShape, "it is a list or an object where one value belongs");
        }

        var text = scratch.Reserve(LongestScalar);
        var culture = CultureInfo.InvariantCulture;
        var length = 0;
        _ = cell.Kind switch
        {
            CellKind.Integer => cell.Integer.TryFormat(text, out length, default, culture),
            CellKind.Decimal => WithoutTrailingZeros(cell.Decimal).TryFormat(text, out length, default, culture),
            CellKind.Boolean => text.TryWrite($"{(cell.Integer != 0 ? "true" : "false")}", out length),
            CellKind.Date => cell.Clock.TryFormat(text, out length, "yyyy-MM-dd", culture),
            CellKind.LocalTime => cell.Clock.TryFormat(text, out length, "yyyy-MM-ddTHH:mm:ss.FFFFFFF", culture),
            _ when cell.Offset == TimeSpan.Zero => cell.Clock.TryFormat(text, out length, "yyyy-MM-ddTHH:mm:ss.FFFFFFF'Z'", culture),
            _ => new DateTimeOffset(cell.Clock, cell.Offset).TryFormat(text, out length, "yyyy-MM-ddTHH:mm:ss.FFFFFFFzzz", culture),
        };
        return new Cell(CellKind.Text, scratch.Keep(length), cell.Kind == CellKind.Decimal ? Spelling.DecimalPoint : Spelling.None);
    }

    /// <summary>19.90 and 19.9 must give the same bytes, whichever type or file they came from.</summary>
    public static decimal WithoutTrailingZeros(decimal value) => value == 0 ? 0 : value / 1.0000000000000000000000000000m;
}
