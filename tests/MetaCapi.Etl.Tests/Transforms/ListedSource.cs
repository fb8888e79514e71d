using MetaCapi.Jobs.Blocks;
using MetaCapi.Jobs.Rows;

namespace MetaCapi.Etl.Tests.Transforms;

/// <summary>A source of a user's own, with the rows that it is given.</summary>
internal sealed class ListedSource(SourceColumn[] columns, params object?[][] rows) : IRowSource
{
    public static SourceColumn Money(string name, int? precision = null, int? scale = null) =>
        new(name, ColumnType.Number) { Precision = precision, Scale = scale };

    public IAsyncEnumerable<RowBlock> ReadAsync(SourcePartition? partition, string? position, CancellationToken cancellationToken)
    {
        var block = new RowBlock(columns);
        Array.ForEach(rows, row => block.Add(row));
        return new[] { block }.ToAsyncEnumerable();
    }

    public TableSource Open()
    {
        var context = new SourceContext("listed");
        return TableSource.From(new BlockRows(ReadAsync(null, null, default), context, default), context);
    }
}
