using MetaCapi.Jobs.Definition;
using MetaCapi.Jobs.Mappers;
using MetaCapi.Jobs.Positions;
using MetaCapi.Jobs.Rows;

namespace MetaCapi.Jobs.Running;

/// <summary>What is saved of a row that failed before it became an event: its primary key, and a value from which it would be read again.</summary>
internal sealed class RowKeys(JobDefinition job, NewRows? newRows)
{
    private readonly Dictionary<(IReadOnlyList<string> Columns, string Name), ColumnReader?> _readers = [];
    private readonly Scratch _scratch = new();

    public IReadOnlyDictionary<string, string?>? Of(TableRow row)
    {
        if (row is SetAsideRow { Key: { } known })
        {
            return known;
        }

        if (job.PrimaryKey.Count == 0 && newRows is null)
        {
            return null;
        }

        _scratch.Reset();
        var key = new Dictionary<string, string?>();
        foreach (var column in job.PrimaryKey)
        {
            key[column] = Shield(column, CellValues.TextOf(Read(row, column), _scratch));
        }

        if (job.Source?.Watermark?.Column.Text is { } watermark)
        {
            key[watermark] = newRows!.StartFor(Read(row, watermark));
        }

        return key;
    }

    private string? Shield(string column, string? value) =>
        value is not null && job.Mapping.IsPersonal(column, value) ? $"sha256:{TextDigest.Of([value])}" : value;

    private Cell Read(TableRow row, string column)
    {
        if (!_readers.TryGetValue((row.Columns, column), out var reader))
        {
            reader = _readers[(row.Columns, column)] = ColumnReader.Find(column, row.Columns);
        }

        return reader is null ? default : reader.Read(row, _scratch);
    }
}
