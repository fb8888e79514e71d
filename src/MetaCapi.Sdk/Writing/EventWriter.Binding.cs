using System.Data;
using System.Diagnostics.CodeAnalysis;
using System.Text.Json;

namespace MetaCapi.CompilerServices;

// Rows without a static type. Mappers are stateless, so the binding of the last source is kept here.
public sealed partial class EventWriter
{
    private BoundRow? _bound;

    /// <summary>Binds a table's row; false when the record is malformed, which fails it.</summary>
    public bool TryBind(ColumnSet columns, TableRow row, [NotNullWhen(true)] out BoundRow? cells)
    {
        if (_bound is not BoundTableRow bound || bound.Columns != columns)
        {
            _bound = bound = new BoundTableRow(columns, _scratch);
        }

        cells = bound.MoveTo(row);
        return IsSound(row.Fault);
    }

    /// <summary>Binds a data reader at its current row.</summary>
    public bool TryBind(ColumnSet columns, IDataRecord row, [NotNullWhen(true)] out BoundRow? cells)
    {
        if (_bound is not BoundRecord bound || bound.Columns != columns)
        {
            _bound = bound = new BoundRecord(columns, _scratch);
        }

        cells = bound.MoveTo(row);
        return true;
    }

    /// <summary>Binds a JSON object; false for any other JSON, which fails the row.</summary>
    public bool TryBind(ColumnSet columns, JsonElement row, [NotNullWhen(true)] out BoundRow? cells)
    {
        cells = row.ValueKind == JsonValueKind.Object ? Keyed(columns).MoveTo(row) : null;
        return IsSound(cells is null ? new RowFault(ErrorCode.WrongShape, "the row is not a JSON object") : null);
    }

    /// <summary>Binds a dictionary.</summary>
    public bool TryBind<TValue>(ColumnSet columns, IEnumerable<KeyValuePair<string, TValue>> row, [NotNullWhen(true)] out BoundRow? cells)
    {
        cells = Keyed(columns).MoveTo(row);
        return true;
    }

    internal void EnsureColumnsWereSeen() => _bound?.EnsureColumnsWereSeen();

    private BoundKeyedRow Keyed(ColumnSet columns)
    {
        if (_bound is not BoundKeyedRow bound || bound.Columns != columns)
        {
            _bound = bound = new BoundKeyedRow(columns, _scratch);
        }

        return bound;
    }

    private bool IsSound(RowFault? fault)
    {
        if (fault is var (code, reason))
        {
            Fail(null, code, reason);
        }

        return fault is null;
    }
}
