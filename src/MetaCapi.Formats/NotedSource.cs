using MetaCapi.Etl;

namespace MetaCapi.Formats;

/// <summary>Keeps a source's notes until it has a block to give them with.</summary>
internal sealed class NotedSource(string name) : NamedSource(name)
{
    private readonly Queue<string> _notes = [];

    public override void Note(string text) => _notes.Enqueue(text);

    /// <summary>Gathers rows into blocks, of which there is at least one. The rows before a failure are given before it is thrown.</summary>
    /// <param name="columns">The table's columns.</param>
    /// <param name="tryRead">Fills in the next row's values; false at the end.</param>
    /// <param name="progress">The fraction read so far.</param>
    public IEnumerable<RowBlock> Blocks(IReadOnlyList<SourceColumn> columns, Func<object?[], bool> tryRead, Func<double?> progress)
    {
        var values = new object?[columns.Count];
        SourceException? failure = null;
        for (var hasMore = true; hasMore;)
        {
            var block = StartBlock(columns);
            try
            {
                while (!block.IsFull && (hasMore = tryRead(values)))
                {
                    block.Add(values);
                }
            }
            catch (SourceException exception) when (block.Rows.Count > 0)
            {
                (failure, hasMore) = (exception, false);
            }

            block.Progress = progress();
            yield return block;
        }

        if (failure is not null)
        {
            throw failure;
        }
    }

    private RowBlock StartBlock(IReadOnlyList<SourceColumn> columns)
    {
        var block = new RowBlock(columns);
        while (_notes.TryDequeue(out var note))
        {
            block.Notes.Add(note);
        }

        return block;
    }
}
