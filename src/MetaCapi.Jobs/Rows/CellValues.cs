using System.Text;

namespace MetaCapi.Jobs.Rows;

/// <summary>Cells as values that outlive their row.</summary>
internal static class CellValues
{
    /// <summary>The same in every culture; JSON for a nested value; null when there is no value.</summary>
    public static string? TextOf(Cell cell, Scratch scratch)
    {
        cell = JsonCells.Unwrap(cell, scratch);
        return !cell.HasValue ? null : cell.Kind == CellKind.Json ? Encoding.UTF8.GetString(cell.Json) : CellText.Convert(cell, scratch).Text.ToString();
    }

    /// <summary>The fault of a row in which something reads this cell, which is unreadable.</summary>
    public static RowFault FaultOf(Cell unreadable, string column) =>
        new(unreadable.Code, $"The value in {SourceContext.Quote(column)} cannot be read: {unreadable.Text}.");
}
