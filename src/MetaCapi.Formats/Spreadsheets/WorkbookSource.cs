using ExcelDataReader;
using MetaCapi.Etl;

namespace MetaCapi.Formats;

/// <summary>The rows of one sheet of an xlsx workbook, below its header.</summary>
/// <param name="file">The workbook. It must be seekable, and is left to the caller.</param>
/// <param name="name">What messages call it.</param>
/// <param name="sheet">A sheet's name or number; null for the first that holds a table.</param>
/// <param name="headerRow">The row of the column names; null to find it.</param>
internal sealed class WorkbookSource(Stream file, string name, string? sheet, int? headerRow) : IRowSource
{
    public IAsyncEnumerable<RowBlock> ReadAsync(SourcePartition? partition, string? position, CancellationToken cancellationToken) =>
        Read(new NotedSource(name), cancellationToken).ToAsyncEnumerable();

    private static void ReadValues(IExcelDataReader reader, object?[] values, int row, NamedSource source)
    {
        long length = 0;
        for (var column = 0; column < values.Length; column++)
        {
            values[column] = SheetValue.Read(reader, column);
            length += (values[column] as string)?.Length ?? 0;
            if (length > SourceLimits.RecordBytes)
            {
                throw source.ErrorAt("row", row, SourceLimits.RecordTooLarge);
            }
        }
    }

    private IEnumerable<RowBlock> Read(NotedSource source, CancellationToken cancellationToken)
    {
        (var reader, var names, var namesRow) = new Workbook(source, sheet, headerRow).Open(new BufferedStream(file));
        var (row, rowCount) = (0, Math.Max(1, reader.RowCount));
        try
        {
            foreach (var block in source.Blocks([.. names.Select(column => new SourceColumn(column))], TryRead, () => Math.Min(1, (double)row / rowCount)))
            {
                yield return block;
                cancellationToken.ThrowIfCancellationRequested();
            }
        }
        finally
        {
            reader.Dispose();
            SharedPool.ClearAfterUnpacking();
        }

        bool TryRead(object?[] values)
        {
            try
            {
                while (reader.Read())
                {
                    if (++row > namesRow && SheetValue.HasAny(reader, values.Length))
                    {
                        ReadValues(reader, values, row, source);
                        return true;
                    }
                }

                SharedPool.ClearAfterUnpacking();
                return false;
            }
            catch (Exception exception) when (Workbook.IsDamage(exception))
            {
                SharedPool.ClearAfterUnpacking();
                throw source.ErrorAt("after row", row, Workbook.Damaged);
            }
        }
    }
}
