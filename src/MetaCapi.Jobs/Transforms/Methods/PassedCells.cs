using System.Runtime.CompilerServices;
using MetaCapi.Etl;
using MetaCapi.Jobs.Rows;
using MetaCapi.Parsing;

namespace MetaCapi.Jobs.Transforms;

/// <summary>
/// Gives a method cells as plain values. A plain value cannot say that it is a date alone, or how its column spells <c>03/04/2026</c>,
/// so that is remembered for the very object, and restored if the method returns it.
/// </summary>
internal sealed class PassedCells
{
    private readonly ConditionalWeakTable<object, object> _originals = [];
    private bool _hasAny;

    /// <summary>JSON scalars must be unwrapped.</summary>
    public object? ToValue(Cell cell) => cell.Kind switch
    {
        CellKind.Unreadable or CellKind.Failed => Remember(new UnreadableValue(cell.Text.ToString()), KeptText.Of(cell)),
        CellKind.Date => Remember(cell.Clock, DateOnly.FromDateTime(cell.Clock)),
        CellKind.Text when (cell.IsNumberText || NeedsSpelling(cell)) && KeptText.Of(cell) is var kept => Remember(kept.Text, kept),
        _ => cell.ToObject(),
    };

    /// <summary>What a returned value was before the method, if that is more than the value says.</summary>
    public object? Restore(object? value) => _hasAny && value is not null && _originals.TryGetValue(value, out var original) ? original : value;

    private static bool NeedsSpelling(Cell cell) => cell.Spelling != Spelling.None && cell.Text.ContainsAny(".,/-")
        && (TimeText.Evidence(cell.Text) | AmountText.Evidence(cell.Text)) == Spelling.None;

    private object Remember(object value, object original)
    {
        _hasAny = true;
        _originals.Add(value, original);
        return value;
    }
}
