using System.Globalization;
using System.Runtime.CompilerServices;
using MetaCapi.Etl;

namespace OwnSource;

/// <summary>A till's log, with a line of "id|time|email|amount" for each sale. Its position is the number of lines that are done.</summary>
public sealed class TillLog(string path) : IRowSource
{
    private static readonly SourceColumn[] Columns =
    [
        new("order_id", ColumnType.Text),
        new("created_at", ColumnType.Text),
        new("email", ColumnType.Text),
        new("amount", ColumnType.Number) { Precision = 10, Scale = 2 },
    ];

    public async IAsyncEnumerable<RowBlock> ReadAsync(
        SourcePartition? partition, string? position, [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        var linesDone = int.Parse(position ?? "0", CultureInfo.InvariantCulture);
        var block = new RowBlock(Columns);

        // What follows the last line break is still being written.
        var lines = (await File.ReadAllTextAsync(path, cancellationToken)).Split('\n')[..^1];
        foreach (var line in lines.Skip(linesDone))
        {
            var values = line.TrimEnd('\r').Split('|');
            block.Add(values.Length == Columns.Length ? [.. values] : [.. Columns.Select(_ => new UnreadableValue("its line does not have four values"))]);
            block.Position = (++linesDone).ToString(CultureInfo.InvariantCulture);
            if (block.IsFull)
            {
                yield return block;
                block = new RowBlock(Columns);
            }
        }

        yield return block;
    }
}
