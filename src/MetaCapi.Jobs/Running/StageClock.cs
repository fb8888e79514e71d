using System.Diagnostics;
using MetaCapi.Etl;
using MetaCapi.Jobs.Results;

namespace MetaCapi.Jobs.Running;

/// <summary>A stage's running figures.</summary>
internal sealed class Stage(string name)
{
    public string Name => name;

    /// <summary>Null for a stage that takes as many rows as it gives.</summary>
    public Func<long>? RowsIn { get; set; }

    public long RowsOut { get; set; }

    public long Ticks { get; set; }

    public JobStage ToResult(Secrets secrets) => new(secrets.Scrub(name), RowsIn?.Invoke() ?? RowsOut, RowsOut, Stopwatch.GetElapsedTime(0, Ticks));
}

/// <summary>Stages pull rows from each other on one thread at a time. This charges each moment to the innermost that is at work.</summary>
/// <param name="isOn">False for a run whose stages nobody is shown, and whose rows it would only slow down.</param>
internal sealed class StageClock(bool isOn)
{
    private Stage? _current;
    private long _since;

    /// <summary>Starts charging <paramref name="stage"/>, and returns the one to switch back to.</summary>
    public Stage? Switch(Stage? stage)
    {
        if (!isOn)
        {
            return null;
        }

        var now = Stopwatch.GetTimestamp();
        var previous = _current;
        previous?.Ticks += now - _since;
        (_current, _since) = (stage, now);
        return previous;
    }

    /// <summary>Opens a table, and charges that and all reading of it to <paramref name="stage"/>.</summary>
    public TableSource Measure(Stage stage, Func<TableSource> open)
    {
        var outer = Switch(stage);
        try
        {
            var table = open();
            return isOn ? table.WithRows(Count(stage, table)) : table;
        }
        finally
        {
            Switch(outer);
        }
    }

    private IEnumerable<TableRow> Count(Stage stage, TableSource table)
    {
        using var rows = table.GetEnumerator();
        while (MoveNext(stage, rows))
        {
            stage.RowsOut++;
            yield return rows.Current;
        }
    }

    private bool MoveNext(Stage stage, IEnumerator<TableRow> rows)
    {
        var outer = Switch(stage);
        try
        {
            return rows.MoveNext();
        }
        finally
        {
            Switch(outer);
        }
    }
}
