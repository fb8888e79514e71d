using System.Collections.Concurrent;
using MetaCapi.Etl;
using MetaCapi.Jobs.Sources;

namespace MetaCapi.Jobs.Positions;

/// <summary>The positions that a source gives with its blocks.</summary>
internal sealed class SourcePositions(JobSource source, string? start) : IPositionTracker
{
    private readonly ConcurrentQueue<(long RowsBefore, string Position)> _unsettled = new();
    private volatile string? _latest;

    public string? Start => start;

    public bool HasEnded { get; private set; }

    public SavedPosition? AtEnd => SavedPosition.At(_latest);

    public IEnumerable<string> Notes => [];

    public TableSource Open(SourceRequest request, CancellationToken cancellationToken)
    {
        var table = source.Open(request with { Position = start, OnPosition = Remember }, cancellationToken);
        return table.WithRows(Rows());

        IEnumerable<TableRow> Rows()
        {
            foreach (var row in table)
            {
                yield return row;
            }

            HasEnded = true;
        }
    }

    public object? Bookmark() => null;

    public SavedPosition? After(long rows, object? bookmark)
    {
        string? position = null;
        while (_unsettled.TryPeek(out var next) && next.RowsBefore <= rows && _unsettled.TryDequeue(out _))
        {
            position = next.Position;
        }

        return SavedPosition.At(position);
    }

    public ValueTask OnSavedAsync(SavedPosition position) => source.SettleAsync(position.Value!);

    private void Remember(long rowsBefore, string position)
    {
        _unsettled.Enqueue((rowsBefore, position));
        _latest = position;
    }
}
