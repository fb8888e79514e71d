using System.Globalization;
using MetaCapi.Etl;
using MetaCapi.Jobs.Mappers;
using MetaCapi.Jobs.Rows;
using MetaCapi.Jobs.Sources;

namespace MetaCapi.Jobs.Positions;

/// <summary>
/// Reads the rows of a source that are past its watermark, and works out the next watermark. A row whose value is missing, unreadable
/// or later than the run's start never moves it, so that one bad value cannot hide the rows that come later.
/// </summary>
internal sealed class NewRows : IPositionTracker
{
    private readonly JobSource _source;
    private readonly WatermarkRule _rule;
    private readonly JobMapping _mapping;
    private readonly WatermarkStart _start;
    private readonly TimeProvider _clock;
    private readonly Scratch _scratch = new();
    private readonly CellDigest _digest = new();
    private readonly SeenRows _seen;
    private WatermarkColumn? _column;
    private HighestPlace? _highest;
    private WatermarkValue? _from;
    private RowPlace? _lowest;
    private bool _comesInOrder;
    private long _oddRows;

    public NewRows(JobSource source, WatermarkRule rule, JobMapping mapping, WatermarkStart start, TimeProvider clock)
    {
        (_source, _rule, _mapping, _start, _clock) = (source, rule, mapping, start, clock);
        _seen = new SeenRows(NextRunReads);
    }

    public string? Start => _rule.IsQuery ? _start.QueryFrom : null;

    public long RowsRead { get; private set; }

    public bool HasEnded { get; private set; }

    public SavedPosition? AtEnd => RowsRead == 0 ? null : At(_highest!.Value) with { Settled = _seen.ToSet() };

    public IEnumerable<string> Notes => new[] { GapNote, OddRowsNote, LookbackNote }.OfType<string>();

    /// <summary>Whether the saved value was found under another culture or format, or none, so that rows may have had another order.</summary>
    private bool WasReadOtherwise => _start.Value is not null && _start.Saved.ReadAs != _column!.ReadAs && !_rule.IsQuery;

    private string? GapNote => _start.Since is not null && _from is { } since && WatermarkValue.Parse(_start.Saved.Value) is { } saved
        && saved.IsTime == since.IsTime && _column!.Compare(saved, since) < 0
        ? $"The run starts after the watermark, so the rows between the two are passed over. To send them, run with --since {saved}"
        : null;

    private string? OddRowsNote => _oddRows + _highest?.Strays is > 0 and var count
        ? string.Create(CultureInfo.InvariantCulture, $"In {count:N0} of the rows, {SourceContext.Quote(_rule.Column.Text)} is missing, unreadable, ")
            + "in the future or of another unit. They do not move the watermark, and every run looks at them again."
        : null;

    private string? LookbackNote => _highest?.Value is { } highest && !_rule.LookbackFits(highest.Value?.IsTime)
        ? $"{WatermarkRule.LookbackMisfit} The next run stops on that."
        : null;

    public TableSource Open(SourceRequest request, CancellationToken cancellationToken)
    {
        var table = OpenSource(request, cancellationToken);
        try
        {
            var reader = _rule.ColumnIn(table, _mapping.Secrets);
            _column = new WatermarkColumn(_mapping.Describe(reader, table), _rule, _start.RunStart);
            _highest = new HighestPlace(_column);
            if (!WasReadOtherwise && _column.PlaceOfSaved(_start.Value) is { } saved)
            {
                _highest.StartAt(saved);
            }

            _comesInOrder = _rule.IsQuery && reader.Ordinal is { } ordinal && table.Declared(ordinal).Type is not (ColumnType.Text or ColumnType.Json);
            _from = _start.From is null ? null : _column.ReadStart(_start.From);
            return _from is null && _start.From is not null && !_rule.IsQuery
                ? throw new JobException(WatermarkStart.BadSince)
                : table.WithRows(Filter(table, _column, cancellationToken));
        }
        catch
        {
            table.Dispose();
            throw;
        }
    }

    public object? Bookmark() => _comesInOrder ? At(_highest!.Value) : null;

    public SavedPosition? After(long rows, object? bookmark) => (SavedPosition?)bookmark;

    public ValueTask OnSavedAsync(SavedPosition position) => default;

    /// <summary>A value from which the row that has this one would be read again.</summary>
    public string? StartFor(Cell cell) => (_column?.PlaceOf(cell) ?? _lowest)?.ToString() ?? _start.From;

    private TableSource OpenSource(SourceRequest request, CancellationToken cancellationToken)
    {
        try
        {
            return _source.Open(request with { Position = Start }, cancellationToken);
        }
        catch (SourceException error) when (_rule.IsQuery && _start.Since is { } since && WatermarkValue.Parse(since) is null)
        {
            throw new SourceException($"{error.Message} {WatermarkStart.BadSince} Only a column of text takes other values.");
        }
    }

    private SavedPosition At(RowPlace? place) => place is { } highest
        ? new SavedPosition(highest.ToString(), _start.Settled) { ReadAs = _column!.ReadAs, Time = _column.TimeOf(highest) }
        : _start.Saved;

    private Predicate<RowPlace?> NextRunReads()
    {
        var highest = _highest!.Value;
        if (highest?.Value is not { } value)
        {
            return place => place?.Text is not { } text || text == highest?.Text;
        }

        var from = _start.Before(value);
        return place => !_column!.IsSurelyBefore(place?.Value, from);
    }

    private IEnumerable<TableRow> Filter(TableSource table, WatermarkColumn column, CancellationToken cancellationToken)
    {
        foreach (var row in table)
        {
            cancellationToken.ThrowIfCancellationRequested();
            RowsRead++;
            _scratch.Reset();
            var cell = column.Read(row);
            var place = column.PlaceOf(cell);
            if (column.IsSurelyBefore(place?.Value, _from) && (!WasReadOtherwise || IsBeforeWithoutMapping(cell)))
            {
                continue;
            }

            var (digest, counts) = (DigestOf(row), place is not null && !column.IsAfterRunStart(place.Value));
            if (counts)
            {
                Advance(place!.Value);
            }

            _seen.Add(counts ? place : null, digest);
            if (!_start.Settled.Contains(digest))
            {
                _oddRows += !counts && row.Problem is null && !IsFresh(place) ? 1 : 0;
                yield return row;
            }
        }

        HasEnded = true;
    }

    // A row that was written while the run was reading is nothing to remark on.
    private bool IsFresh(RowPlace? place) => place is { } known && _column!.TimeOf(known) <= _clock.GetUtcNow() + WatermarkStart.ClockError;

    private bool IsBeforeWithoutMapping(Cell cell) => _column!.IsSurelyBefore(
        cell.Kind == CellKind.Text ? WatermarkValue.Parse(cell.Text, cell.Spelling) : WatermarkValue.Of(cell), WatermarkValue.Parse(_start.From));

    private void Advance(RowPlace place)
    {
        _highest!.Add(place);
        if (_lowest is null || _column!.IsSurelyBefore(place.Value, _lowest.Value.Value))
        {
            _lowest = place;
        }
    }

    private ulong DigestOf(TableRow row)
    {
        if (row.Fault is { Record: not 0 } fault)
        {
            return fault.Record;
        }

        _digest.Add(row.Problem, _scratch);
        for (var column = 0; column < row.Columns.Count && row.Problem is null; column++)
        {
            _digest.Add(row[column], _scratch);
        }

        return (ulong)(_digest.Take() >> 64);
    }
}
