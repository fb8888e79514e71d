using MetaCapi.Etl;
using MetaCapi.Jobs.Definition;
using MetaCapi.Jobs.Gates;
using MetaCapi.Jobs.Positions;
using MetaCapi.Jobs.Sources;
using MetaCapi.Jobs.Transforms;

namespace MetaCapi.Jobs.Running;

/// <summary>One run's rows, from the source through the transforms and the gate.</summary>
internal sealed class JobPipeline(JobDefinition job, JobOptions options, IPositionTracker? tracker, CancellationToken cancellationToken) : IDisposable
{
    private readonly Gate _gate = new(job.Rules, job.Mapping);
    private readonly HashSet<string> _tablesRead = [];

    // Replaced rather than changed, since a display reads them from another thread.
    private volatile Stage[] _stages = [];
    private volatile TableSource[] _opened = [];
    private volatile TableSource? _rows;

    public StageClock Clock { get; } = new(isOn: job.HasFile);

    public RowKeys Keys { get; } = new(job, tracker as NewRows);

    public IReadOnlyList<Stage> Stages => _stages;

    /// <summary>The fraction read of the last table so far.</summary>
    public double? Progress => _rows?.Progress;

    public IEnumerable<string> Notes => _opened.SelectMany(table => table.Notes).Distinct().Select(job.Secrets.Scrub)
        .Concat(_gate.Warnings.Select(warning => job.Secrets.Scrub(warning).ToString()));

    /// <summary>Gives the rows for the mapping. SQL transforms and a gate that can stop the job do all their work before this returns.</summary>
    public TableSource Open()
    {
        Stage? previous = null;
        if (job.Source is { } source)
        {
            var request = new SourceRequest { Partition = options.Partition?.Part, OnWait = TellOfWait };
            previous = new Stage("source") { RowsIn = tracker is NewRows newRows ? () => newRows.RowsRead : null };
            Add(previous, () => tracker?.Open(request, cancellationToken) ?? source.Rows.Open(request, cancellationToken));
        }

        foreach (var transform in job.Transforms)
        {
            previous = AddTransform(transform, previous);
        }

        if (job.Rules.Count > 0)
        {
            Add(new Stage("gates") { RowsIn = () => previous!.RowsOut }, () => _gate.Apply(_rows!, cancellationToken));
        }

        return _rows!;
    }

    public Stage Append(Stage stage)
    {
        _stages = [.. _stages, stage];
        return stage;
    }

    public void Dispose()
    {
        foreach (var table in Enumerable.Reverse(_opened))
        {
            table.Dispose();
        }
    }

    private void TellOfWait(string why) => options.OnSourceWait?.Invoke(job.Secrets.Scrub(why));

    private void Add(Stage stage, Func<TableSource> open) => _rows = Measure(Append(stage), open);

    private TableSource Measure(Stage stage, Func<TableSource> open)
    {
        var table = Clock.Measure(stage, open);
        _opened = [.. _opened, table];
        return table;
    }

    private Stage AddTransform(TableTransform transform, Stage? input)
    {
        Stage[] tables = [];
        var stage = new Stage(transform.Code.Name) { RowsIn = () => input?.RowsOut ?? tables.Sum(table => table.RowsOut) };
        Add(stage, () => transform.Apply(new TransformContext(transform.Code.Name, _rows, [.. job.Tables.Keys], OpenTable)
        {
            Cancellation = cancellationToken,
            TimeZone = job.Mapping.TimeZone,
            Spelling = job.Mapping.Spelling,
            KeyOf = Keys.Of,
            NeedsRepeatableOrder = options.Partition is not null,
        }));
        return stage;

        TableSource OpenTable(string name)
        {
            tables = [.. tables, new Stage($"table {name}")];
            _stages = [.. _stages[..^1], tables[^1], stage];
            var table = Measure(tables[^1], () => job.Tables[name].Rows.Open(new SourceRequest { OnWait = TellOfWait }, cancellationToken));

            // A malformed row fails once, however many transforms read its table.
            var isFirstReading = _tablesRead.Add(name) && options.Partition?.IsFirst != false;
            return isFirstReading || transform.Code.ExcludesBy(name) ? table : table.WithRows(table.Where(row => row.Problem is null));
        }
    }
}
