using ExcelDataReader;

namespace MetaCapi.Etl;

/// <summary>The rows of one sheet below its header.</summary>
internal sealed class SheetRows(IExcelDataReader sheet, LocalFile file, string[] columns, long headerRow, SourceContext context) : RowReader
{
    private readonly object?[] _values = new object?[columns.Length];
    private readonly int _rowCount = sheet.RowCount;
    private int _row;

    public override IReadOnlyList<string> Columns => columns;

    public override double? Progress => Math.Min(1, (double)_row / Math.Max(1, _rowCount));

    public override Cell this[int ordinal] => StoredRow.ToCell(_values[ordinal], Spellings[ordinal]);

    public static bool HasValue(IExcelDataReader sheet, int columns)
    {
        for (var column = 0; column < columns; column++)
        {
            if (sheet.GetValue(column) is { } value && !(value is string text && string.IsNullOrWhiteSpace(text)))
            {
                return true;
            }
        }

        return false;
    }

    public override bool Read()
    {
        try
        {
            while (sheet.Read())
            {
                if (++_row > headerRow && HasValue(sheet, columns.Length))
                {
                    ReadValues();
                    return true;
                }
            }

            SharedPool.ClearAfterUnpacking();
            return false;
        }
        catch (Exception exception) when (Workbook.IsDamage(exception))
        {
            SharedPool.ClearAfterUnpacking();
            throw context.ErrorAt("after row", _row, Workbook.Damaged);
        }
    }

    public override object?[] CopyValues() => [.. _values];

    public override void Dispose()
    {
        sheet.Dispose();
        SharedPool.ClearAfterUnpacking();
        file.Dispose();
    }

    private void ReadValues()
    {
        long length = 0;
        for (var column = 0; column < _values.Length; column++)
        {
            _values[column] = SheetValue.Read(sheet, column);
            length += (_values[column] as string)?.Length ?? 0;
            if (length > SourceLimits.RecordBytes)
            {
                throw context.ErrorAt("row", _row, SourceLimits.RecordTooLarge);
            }
        }
    }
}
