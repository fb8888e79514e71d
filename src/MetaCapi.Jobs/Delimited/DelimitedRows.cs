using System.Runtime.InteropServices;
using MetaCapi.Etl;
using MetaCapi.Jobs.Rows;
using MetaCapi.Jobs.Text;
using MetaCapi.Shared;

namespace MetaCapi.Jobs.Delimited;

/// <summary>The rows of CSV and its relatives. Reading a sound row allocates nothing.</summary>
internal sealed class DelimitedRows : RowReader, ITextRecord
{
    private readonly DecodedText _text;
    private readonly RecordReader _records;
    private readonly FieldList _fields;
    private readonly SourceContext _context;
    private readonly string[] _columns;
    private readonly int _headerWidth;
    private RowFault? _fault;

    private DelimitedRows(DecodedText text, RecordReader records, DelimitedLayout layout, SourceContext context)
    {
        (_text, _records, _fields, _context) = (text, records, records.Fields, context);
        var header = ReadHeader(layout.HeaderLine);
        _columns = Header.Names(header, layout.Below);
        _headerWidth = header.Cells.Length;

        // Some programs end every row with a delimiter but not the header, or the other way round.
        var usual = layout.Below.Count > 1 ? layout.Below[0].Cells.Length : 0;
        var rowsAgree = usual >= _columns.Length && layout.Below.All(row => row.Cells.Length == usual && row.Extent <= _columns.Length);
        records.Width = rowsAgree ? usual : _headerWidth;
    }

    public override IReadOnlyList<string> Columns => _columns;

    internal override RowFault? Fault => _fault;

    public override double? Progress => _text.Progress;

    public ReadOnlySpan<char> Text => _fields.Text;

    internal override bool MayHoldJson => false;

    public override Cell this[int ordinal] => _fault is null ? Cell.FromText(_fields[ordinal], Spellings[ordinal]) : default;

    public static DelimitedRows Open(DecodedText text, SourceContext context)
    {
        text.EnsureEncodingIsKnown();
        var layout = DelimitedLayout.Detect(text, context);
        return new DelimitedRows(text, new RecordReader(text, layout.Delimiter, context), layout, context);
    }

    public override SourceColumn Declared(int column) => new(_columns[column], ColumnType.Text);

    public override bool Read()
    {
        if (!_records.Read())
        {
            return false;
        }

        _fault = null;
        if ((_records.Fault ?? WidthFault()) is { } reason)
        {
            Fail(ErrorCode.MalformedRow, reason);
        }
        else if (HasMisfit())
        {
            Fail(ErrorCode.UnreadableRow, _text.MisfitReason);
        }

        return true;
    }

    public void Locate(ReadOnlySpan<int> ordinals, int offset, Span<CellPlace> places)
    {
        var text = Text;
        for (var i = 0; i < ordinals.Length; i++)
        {
            var cell = Cell.FromText(_fields[ordinals[i]], Spellings[ordinals[i]]);
            text.Overlaps(cell.Text, out var start);
            places[i] = new CellPlace(offset + start, cell.Text.Length, cell.Kind, cell.Spelling, TagOrCode: 0);
        }
    }

    public override object?[] CopyValues()
    {
        var values = new object?[_columns.Length];
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = _fields[i].ToString();
        }

        return values;
    }

    public override void Settle(Spelling[] spellings)
    {
        _text.EnsureEncodingIsKnown();
        base.Settle(spellings);
    }

    public override void Dispose() => _text.Dispose();

    private HeadRow ReadHeader(long line)
    {
        _records.SkipTo(line);
        var chosen = _context.Options.HeaderRow;
        if (!_records.Read() || _records.Line > chosen)
        {
            throw chosen is null
                ? _context.Error("It holds no column names and no rows.")
                : _context.ErrorAt("line", chosen.Value, "The header-row option names a line that is empty or past the end.", "header-row");
        }

        var fault = _records.Fault ?? (_fields.Count > SourceLimits.Columns ? SourceLimits.TooManyColumns : null);
        if (fault is not null)
        {
            throw _context.ErrorAt("line", _records.Line, fault);
        }

        return HasMisfit() ? throw _context.ErrorAt("line", _records.Line, _text.MisfitReason, "encoding") : _records.ToHeadRow();
    }

    private void Fail(ErrorCode code, string reason) =>
        _fault = new RowFault(code, $"{_context.At("line", _records.Line)}: {reason}") { Record = CellDigest.OfRecord(MemoryMarshal.AsBytes(Text)) };

    private bool HasMisfit() => _text.HasMisfits && _fields.Text.Contains(DecodedText.Misfit);

    private string? WidthFault()
    {
        var count = _fields.Count;
        if (count == _columns.Length || ((count == _records.Width || count == _headerWidth) && _fields.IsBlankFrom(_columns.Length)))
        {
            return null;
        }

        return $"The row has {count} {(count == 1 ? "field" : "fields")}, but the header has {_columns.Length}."
            + (count > _columns.Length ? " A value that holds the delimiter needs quotes." : "");
    }
}
