using System.Buffers;
using System.Runtime.InteropServices;
using MetaCapi.Etl;
using MetaCapi.Jobs.Rows;
using MetaCapi.Shared;

namespace MetaCapi.Jobs.Gates;

/// <summary>
/// Holds rows between their check and their sending, in a temporary file that has no name on Unix and is marked for deletion on Windows.
/// So even a process that is killed leaves no rows behind.
/// </summary>
internal sealed class RowSpool : SourceRow, IDisposable
{
    // A record is its length and then its cells. A cell is its kind, its spelling, whether it is a JSON number, a spare byte, its length and its bytes.
    private const int CellHeader = 8;

    private readonly FileStream _file = CreateFile();
    private readonly List<SetAsideRow> _setAside = [];
    private readonly IReadOnlyList<string> _columns;
    private readonly int[] _starts;
    private byte[] _record = new byte[4096];
    private RowFault? _fault;
    private long _rowsWritten;
    private long _rowsRead;

    public RowSpool(IReadOnlyList<string> columns) => (_columns, _starts) = (columns, new int[columns.Count + 1]);

    public override IReadOnlyList<string> Columns => _columns;

    internal override RowFault? Fault => _fault;

    // It follows the columns.
    internal override Cell RecordWithLateKeys => this[_columns.Count];

    public double Progress => _rowsWritten == 0 ? 1 : (double)_rowsRead / _rowsWritten;

    public override Cell this[int ordinal] => _fault is null ? ReadCell(_record.AsSpan(_starts[ordinal])) : default;

    public void Write(IEnumerable<TableRow> rows)
    {
        var record = new ArrayBufferWriter<byte>();
        try
        {
            foreach (var row in rows)
            {
                if (row is SetAsideRow setAside)
                {
                    _setAside.Add(setAside);
                    continue;
                }

                record.ResetWrittenCount();
                if (row.Fault is { } fault)
                {
                    WriteCell(Cell.Failed(fault.Code, fault.Reason), record);
                }

                for (var column = 0; column < _starts.Length && row.Problem is null; column++)
                {
                    WriteCell(column < _columns.Count ? row[column] : row.RecordWithLateKeys, record);
                }

                // A malformed row has one failed cell in place of its own, and a negative length.
                _file.Write(MemoryMarshal.AsBytes([row.Problem is null ? record.WrittenCount : ~record.WrittenCount]));
                _file.Write(record.WrittenSpan);
                _rowsWritten++;
            }

            _file.Position = 0;
        }
        catch (IOException)
        {
            throw NoRoom();
        }
    }

    public IEnumerable<TableRow> Read()
    {
        for (; _rowsRead < _rowsWritten; _rowsRead++)
        {
            ReadRecord();
            yield return this;
        }

        foreach (var row in _setAside)
        {
            yield return row;
        }
    }

    public void Dispose()
    {
        try
        {
            _file.Dispose();
        }
        catch (IOException)
        {
            // A full disk refuses the last of the buffer, which nobody will read.
        }
    }

    private static SourceException NoRoom() =>
        new($"The checked rows cannot be kept in {Path.GetTempPath()}. Point TMPDIR (TMP on Windows) to a writable folder with room for them.");

    private static FileStream CreateFile()
    {
        try
        {
            return NamelessFile.Create(bufferSize: 1 << 16);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            throw NoRoom();
        }
    }

    private static void WriteCell(Cell cell, ArrayBufferWriter<byte> record)
    {
        scoped ReadOnlySpan<byte> value = cell.Kind switch
        {
            CellKind.Missing => [],
            CellKind.Json => cell.Json,
            CellKind.Decimal => MemoryMarshal.AsBytes([cell.Decimal]),
            > CellKind.Text => MemoryMarshal.AsBytes([cell.Integer, cell.Offset.Ticks]),
            _ => MemoryMarshal.AsBytes(cell.Text),
        };
        record.Write<byte>([(byte)cell.Kind, (byte)cell.Spelling, cell.TagOrCode, 0]);
        record.Write(MemoryMarshal.AsBytes([value.Length]));
        record.Write(value);
    }

    private static Cell ReadCell(ReadOnlySpan<byte> cell)
    {
        var value = cell.Slice(CellHeader, LengthOf(cell));
        return (CellKind)cell[0] switch
        {
            CellKind.Missing => default(Cell),
            CellKind.Json => Cell.FromJson(value, (Spelling)cell[1]),
            CellKind.Decimal => MemoryMarshal.Read<decimal>(value),
            CellKind.Integer => MemoryMarshal.Read<long>(value),
            CellKind.Boolean => MemoryMarshal.Read<long>(value) != 0,
            CellKind.Instant => new DateTimeOffset(MemoryMarshal.Read<long>(value), new TimeSpan(MemoryMarshal.Read<long>(value[sizeof(long)..]))),
            CellKind.LocalTime => new DateTime(MemoryMarshal.Read<long>(value)),
            CellKind.Date => DateOnly.FromDateTime(new DateTime(MemoryMarshal.Read<long>(value))),
            var kind => new Cell(kind, MemoryMarshal.Cast<byte, char>(value), (Spelling)cell[1], cell[2]),
        };
    }

    private static int LengthOf(ReadOnlySpan<byte> cell) => MemoryMarshal.Read<int>(cell[sizeof(int)..]);

    private void ReadRecord()
    {
        _file.ReadExactly(_record, 0, sizeof(int));
        var marker = MemoryMarshal.Read<int>(_record);
        var length = marker < 0 ? ~marker : marker;
        _record = length > _record.Length ? new byte[2 * length] : _record;
        _file.ReadExactly(_record, 0, length);
        _fault = marker < 0 && ReadCell(_record) is var failed ? new RowFault(failed.Code, failed.Text.ToString()) : null;
        for (int column = 0, start = 0; column < _starts.Length && _fault is null; column++)
        {
            _starts[column] = start;
            start += CellHeader + LengthOf(_record.AsSpan(start));
        }
    }
}
