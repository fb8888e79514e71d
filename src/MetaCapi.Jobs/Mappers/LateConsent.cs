using MetaCapi.Catalogue;
using MetaCapi.Jobs.Rows;
using MetaCapi.Values;

namespace MetaCapi.Jobs.Mappers;

/// <summary>A mode reads only the columns of the first rows, so a later row that brings a limit on its use under a new key must not be sent.</summary>
internal sealed class LateConsent
{
    private readonly ValueReader _reader = new(new Scratch());

    /// <summary>The row, or a failed one in its place.</summary>
    public TableRow Guard(TableRow row)
    {
        if (row.RecordWithLateKeys.IsMissing || LostKeyOf(row) is not { } key)
        {
            return row;
        }

        var reason = $"'{key}' first appears after the rows that settle the columns, and would be lost. Add it to the first row, as null if need be.";
        return new SetAsideRow(new RowFault(ErrorCode.MalformedRow, reason), key: null).In(row.Columns);
    }

    private string? LostKeyOf(TableRow row)
    {
        _reader.Scratch.Reset();
        if (_reader.ReadBoolean(ReadLate(row, "opt_out")) is { IsMissing: false } and not { Kind: CellKind.Boolean, Integer: 0 })
        {
            return "opt_out";
        }

        var options = ReadLate(row, "data_processing_options");
        return options.IsMissing || (options.IsList && !new JsonChildren(options, _reader.Scratch).MoveNext()) ? null : "data_processing_options";
    }

    private Cell ReadLate(TableRow row, string key)
    {
        for (var ordinal = 0; ordinal < row.Columns.Count; ordinal++)
        {
            if (Names.Match(row.Columns[ordinal], key))
            {
                return default;
            }
        }

        return JsonCells.Member(row.RecordWithLateKeys, key, _reader.Scratch);
    }
}
