using System.Globalization;
using MetaCapi.Values;

namespace MetaCapi.Etl;

/// <summary>
/// Reads the rows of a source that are past its watermark, and works out the next watermark. A row whose value is missing, unreadable
/// or in the future never moves it, so that one bad value cannot hide the rows that come later.
/// </summary>
internal sealed class NewRows
{
    /// <summary>Past this many digests, the ledger alone keeps a row from being sent twice.</summary>
    private const int MostRemembered = 20_000;

    private static readonly TimeSpan ClockError = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan FurthestZone = TimeSpan.FromHours(14);

    private readonly JobDefinition _job;
    private readonly SourceDefinition _source;
    private readonly Watermark _saved;
    private readonly TimeProvider _clock;
    private readonly string? _from;
    private readonly Scratch _scratch = new();
    private readonly CellDigest _digest = new();
    private readonly List<ulong> _atHighest = [];
    private readonly List<ulong> _unplaced = [];
    private WatermarkColumn? _column;
    private WatermarkValue? _start;
    private Place? _highest;
    private Place? _lowest;
    private long _unplacedRows;

    /// <param name="job">A job whose source has a watermark.</param>
    /// <param name="saved">What the state file holds.</param>
    /// <param name="since">Where to start instead. Nothing from there on counts as settled.</param>
    /// <param name="clock">Tells what is in the future.</param>
    public NewRows(JobDefinition job, Watermark saved, string? since, TimeProvider clock)
    {
        (_job, _source, _clock) = (job, job.Source!, clock);
        _saved = since is null ? saved : Watermark.None;

        // A server sorts n/a after every digit, so a watermark that stands there would hide all later rows.
        if (new ValueReader(_scratch).IsPlaceholder(Cell.FromText(_saved.Value)))
        {
            _saved = _saved with { Value = null };
        }

        _highest = _saved.Value is { } value ? new Place(WatermarkValue.Parse(value), value) : null;
        _from = since ?? _saved.Value;
        if (_saved.Value is not null && _source.Lookback is { } lookback)
        {
            _from = lookback.Before(_saved.Value) ?? throw LookbackMisfit();
        }
    }

    public long RowsRead { get; private set; }

    /// <summary>Whether the source was read to its end, without which <see cref="Next"/> may be past rows that were not seen.</summary>
    public bool HasEnded { get; private set; }

    /// <summary>What to save once all rows are settled.</summary>
    public Watermark Next => new(_highest?.ToString(), _atHighest.Concat(_unplaced).ToHashSet())
    {
        ReadAs = _highest is null ? _saved.ReadAs : _column?.ReadAs,
    };

    /// <summary>What to save once the rows so far are settled, if they come in order.</summary>
    public Watermark SoFar => _saved with { Value = _highest?.ToString() };

    public string? Note => _unplacedRows == 0 ? null : string.Create(
        CultureInfo.InvariantCulture,
        $"In {_unplacedRows:N0} of the rows, {SourceContext.Quote(_source.Watermark!.Text)} is missing, unreadable or in the future. They do not move the watermark, and every run looks at them again.");

    /// <summary>A value from which all rows of this run so far would be read again.</summary>
    private string? Lowest => _lowest?.ToString() ?? _from;

    /// <summary>Whether the saved value was found under another culture or format, or none, so that rows may have had another order.</summary>
    private bool WasReadOtherwise => _saved.Value is not null && _saved.ReadAs != _column!.ReadAs && !_source.IsQuery;

    public TableSource Open(CancellationToken cancellationToken)
    {
        var table = _source.IsQuery ? _source.OpenFrom(_from, cancellationToken) : _source.Open(partition: null, cancellationToken);
        try
        {
            _column = new WatermarkColumn(_job.Mapping.Describe(ColumnReader.Require(_source.Watermark!, table, _job), table), _source);
            _highest = WasReadOtherwise ? null : _highest;

            // A server has already left the older rows out.
            if (!_source.IsQuery && _from is not null)
            {
                _start = _column.ReadStart(_from) ?? throw new JobException("The value to read from must be a number or a time, such as 2026-03-01T00:00:00Z.");
            }

            return table.WithRows(Filter(table, _column, cancellationToken));
        }
        catch
        {
            table.Dispose();
            throw;
        }
    }

    /// <summary>A value from which the row that has this one would be read again.</summary>
    public string? StartFor(Cell cell, Scratch scratch)
    {
        if (_column is null || _column.IsPlaceholder(cell))
        {
            return Lowest;
        }

        return (_source.IsQuery ? CellValues.TextOf(cell, scratch) : _column.ValueOf(cell)?.ToString()) ?? Lowest;
    }

    private static void Remember(List<ulong> digests, ulong digest)
    {
        if (digests.Count < MostRemembered)
        {
            digests.Add(digest);
        }
    }

    private JobException LookbackMisfit() =>
        _job.Error(JobProblems.BadJob, _source.Watermark!.At, "'lookback' must be a length of time for a column of times, and a number for one of numbers.");

    private IEnumerable<TableRow> Filter(TableSource table, WatermarkColumn column, CancellationToken cancellationToken)
    {
        var now = _clock.GetUtcNow().UtcTicks;
        foreach (var row in table)
        {
            cancellationToken.ThrowIfCancellationRequested();
            RowsRead++;
            _scratch.Reset();
            var cell = column.Read(row);
            var place = PlaceOf(cell, now);
            if (column.IsSurelyBefore(place?.Value, _start) && (!WasReadOtherwise || IsBeforeWithoutMapping(cell)))
            {
                continue;
            }

            var digest = DigestOf(row);
            Advance(place, digest);
            if (!_saved.Settled.Contains(digest))
            {
                _unplacedRows += place is null && row.Problem is null ? 1 : 0;
                yield return row;
            }
        }

        HasEnded = true;
    }

    private bool IsBeforeWithoutMapping(Cell cell) => _column!.IsSurelyBefore(
        cell.Kind == CellKind.Text ? WatermarkValue.Parse(cell.Text, cell.Spelling) : WatermarkValue.Of(cell), WatermarkValue.Parse(_from));

    private Place? PlaceOf(Cell cell, long now)
    {
        // Only the server knows how its text sorts.
        if (_source.IsQuery && cell.Kind == CellKind.Text)
        {
            return _column!.IsPlaceholder(cell) ? null : new Place(null, cell.Text.ToString());
        }

        return _column!.ValueOf(cell) switch
        {
            null => null,
            { IsTime: true } time when time.Order > now + (time.Kind == CellKind.Instant ? ClockError : FurthestZone).Ticks => null,
            { } value when !_source.IsQuery && _highest?.Value?.IsTime == !value.IsTime => null,
            { } value => new Place(value, null),
        };
    }

    private void Advance(Place? place, ulong digest)
    {
        if (place is not { } here)
        {
            Remember(_unplaced, digest);
            return;
        }

        _lowest = _lowest is not { } lowest || Compare(here, lowest) < 0 ? here : _lowest;
        var order = _highest is { } highest ? Compare(here, highest) : 1;
        if (order > 0)
        {
            _highest = here;
            _atHighest.Clear();
        }

        if (order >= 0)
        {
            Remember(_atHighest, digest);
        }
    }

    // A server gives its text in order, so whatever differs is later.
    private int Compare(Place place, Place earlierRow)
    {
        if (place.Value is { } value && earlierRow.Value is { } other && value.IsTime == other.IsTime)
        {
            return _column!.Compare(value, other);
        }

        return place.Text is not null && place.Text == earlierRow.Text ? 0 : 1;
    }

    private ulong DigestOf(TableRow row)
    {
        _digest.Add(row.Problem, _scratch);
        for (var column = 0; column < row.Columns.Count && row.Problem is null; column++)
        {
            _digest.Add(row[column], _scratch);
        }

        return (ulong)(_digest.Take() >> 64);
    }

    private readonly record struct Place(WatermarkValue? Value, string? Text)
    {
        public override string ToString() => Text ?? Value!.Value.ToString();
    }
}
