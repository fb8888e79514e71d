using System.Globalization;
using System.Text;
using System.Text.Json;
using MetaCapi.Etl;
using MetaCapi.Jobs.Json;
using MetaCapi.Jobs.Rows;
using MetaCapi.Shared;

namespace MetaCapi.Jobs.Blocks;

/// <summary>The rows of an <see cref="IRowSource"/>, for the stages, which take one row at a time on a thread of their own.</summary>
internal sealed class BlockRows : RowReader
{
    private const int DecimalDigits = 28;

    private readonly IAsyncEnumerator<RowBlock> _blocks;
    private readonly SourceContext _context;
    private readonly CancellationToken _cancellation;
    private readonly IReadOnlyList<SourceColumn> _declared;
    private readonly object?[] _values;
    private RowBlock? _block;
    private double? _progress;
    private int _nextInBlock;
    private long _rowsRead;
    private bool _isDisposed;

    /// <summary>Waits for the first block, which tells the columns.</summary>
    /// <param name="blocks">What the source's <see cref="IRowSource.ReadAsync"/> gives.</param>
    /// <param name="context">Names the source.</param>
    /// <param name="cancellationToken">The one that the source was given.</param>
    public BlockRows(IAsyncEnumerable<RowBlock> blocks, SourceContext context, CancellationToken cancellationToken)
    {
        (_blocks, _context, _cancellation) = (blocks.GetAsyncEnumerator(cancellationToken), context, cancellationToken);
        try
        {
            TakeNextBlock();
            _declared = _block?.Columns ?? [];
            _values = _declared.Count <= SourceLimits.Columns ? new object?[_declared.Count] : throw context.Error(SourceLimits.TooManyColumns);
            Columns = [.. _declared.Select(column => column.Name)];
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public override IReadOnlyList<string> Columns { get; }

    public override double? Progress => _progress;

    /// <summary>Told of each position that the source gives, with the number of rows before it.</summary>
    public Action<long, string>? OnPosition { get; init; }

    public override Cell this[int ordinal] => StoredRow.ToCell(_values[ordinal], Spellings[ordinal]);

    public override SourceColumn Declared(int column) => _declared[column];

    public override bool Read()
    {
        while (_block is not null && _nextInBlock == _block.Rows.Count)
        {
            if (_block.Position is { } position)
            {
                OnPosition?.Invoke(_rowsRead, position);
            }

            TakeNextBlock();
        }

        if (_block is null)
        {
            return false;
        }

        _rowsRead++;
        ReadValues(_block.Rows[_nextInBlock++]);
        return true;
    }

    public override object?[] CopyValues() => [.. _values];

    public override void Dispose()
    {
        if (!_isDisposed)
        {
            _isDisposed = true;
            SourceCalls.Close(_blocks);
        }
    }

    private static object FromDigits(string digits)
    {
        // Wide decimal types pad their fraction with zeros.
        var number = digits.Length > DecimalDigits && digits.Contains('.') ? digits.TrimEnd('0').TrimEnd('.') : digits;
        var wholeDigits = number.IndexOf('.') is >= 0 and int point ? point : number.Length;
        const NumberStyles Style = NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint;
        if (wholeDigits <= DecimalDigits && decimal.TryParse(number, Style, CultureInfo.InvariantCulture, out var value))
        {
            return value;
        }

        // Digits that are too many for a decimal stay text, as a long id would. What is left is NaN or infinity.
        return number.AsSpan().ContainsAnyInRange('0', '9') ? number : double.NaN;
    }

    private void TakeNextBlock()
    {
        var earlier = _block?.Columns;
        (_block, _nextInBlock) = (SourceCalls.Wait(_blocks.MoveNextAsync, _context, _cancellation) ? _blocks.Current : null, 0);
        if (_block is null)
        {
            _progress = _progress is null ? null : 1;
            return;
        }

        if (earlier is not null && earlier != _block.Columns && !earlier.SequenceEqual(_block.Columns))
        {
            throw _context.ErrorAt("after row", _rowsRead, "The columns changed. All blocks of one reading must have the same.");
        }

        _progress = _block.Progress ?? _progress;
        foreach (var note in _block.Notes)
        {
            _context.Note(Catalogue.Names.Printable(note));
        }
    }

    private void ReadValues(IReadOnlyList<object?> row)
    {
        long bytes = 0;
        for (var ordinal = 0; ordinal < _values.Length; ordinal++)
        {
            var value = row[ordinal];
            bytes += value is string text ? Encoding.UTF8.GetByteCount(text) : 0;
            if (bytes > SourceLimits.RecordBytes)
            {
                throw _context.ErrorAt("row", _rowsRead, SourceLimits.RecordTooLarge);
            }

            _values[ordinal] = (_declared[ordinal].Type, value) switch
            {
                (ColumnType.Json, string json) => FromJson(json),
                (ColumnType.Number, string digits) => FromDigits(digits),
                _ => value,
            };
        }
    }

    private object FromJson(string json)
    {
        var utf8 = Encoding.UTF8.GetBytes(json.Trim());
        var check = JsonRows.ReaderOf(utf8);
        try
        {
            check.Read();
            if (!JsonRows.TrySkipValue(ref check))
            {
                throw _context.ErrorAt("row", _rowsRead, SourceLimits.TooDeep);
            }

            // Throws if anything follows the value.
            check.Read();
            return new RawJson(utf8);
        }
        catch (JsonException)
        {
            return new UnreadableValue("it is not valid JSON, or holds NaN or infinity");
        }
    }
}
