using System.Runtime.InteropServices;
using MetaCapi.CompilerServices;

namespace MetaCapi;

/// <summary>
/// Maps rows into one JSON array of events, in a pooled buffer. Reuse a batch with <see cref="Clear"/>,
/// and mapping allocates nothing. A batch is not safe for concurrent use.
/// </summary>
public sealed class EventBatch : IDisposable
{
    private readonly EventWriter _writer;
    private readonly List<EventInfo> _events = [];
    private long _rowsOffered;

    /// <summary>Creates a batch that judges event times by the system's clock.</summary>
    public EventBatch()
        : this(TimeProvider.System)
    {
    }

    /// <summary>Creates a batch that judges event times by <paramref name="timeProvider"/>.</summary>
    public EventBatch(TimeProvider timeProvider)
    {
        ArgumentNullException.ThrowIfNull(timeProvider);
        _writer = new EventWriter(timeProvider);
    }

    /// <summary>How many events the batch holds.</summary>
    public int Count => _events.Count;

    internal ReadOnlySpan<EventInfo> Events => CollectionsMarshal.AsSpan(_events);

    internal int ByteCount => _writer.Length;

    internal MatchKeyTally? UnusableValues => _writer.UnusableValues;

    internal BatchNotes Notes => _writer.Notes;

    internal IReadOnlyList<string?> WatchedRules => _writer.Settings.WatchedRules;

    /// <summary>Maps a row. One that fails or is skipped leaves the batch's events as they were.</summary>
    /// <param name="mapper">The compiled mapping.</param>
    /// <param name="row">The row, which is not kept.</param>
    /// <param name="error">Why the row was not added. Rows are numbered from 1 since the last <see cref="Clear"/>.</param>
    /// <returns>False when the row failed, or did not meet the mapping's <c>where</c> (<see cref="RowError.IsSkipped"/>).</returns>
    /// <exception cref="MappingException">A row without a static type lacks a column that the mapping reads.</exception>
    /// <exception cref="InvalidOperationException">MetaCapi's own code failed, which is not the row's fault.</exception>
    public bool TryAdd<TRow>(IEventMapper<TRow> mapper, TRow row, out RowError error) => TryAdd(mapper, row, ++_rowsOffered, out error);

    /// <summary>Finishes the hashes and returns the events as a UTF-8 JSON array, valid until the batch next changes.</summary>
    public ReadOnlyMemory<byte> Complete() => _writer.Complete();

    /// <summary>For each match key, how many of the batch's events carry it and how many values were unusable.</summary>
    public IReadOnlyList<MatchKeyCount> CountMatchKeys()
    {
        var tally = new MatchKeyTally();
        tally.AddUnusable(this);
        foreach (ref readonly var added in Events)
        {
            tally.AddEvent(added.Fields);
        }

        return tally.ToList();
    }

    /// <summary>Empties the batch and keeps its buffer.</summary>
    public void Clear()
    {
        _writer.Clear();
        _events.Clear();
        _rowsOffered = 0;
    }

    /// <summary>Wipes the buffer and returns it to the pool.</summary>
    public void Dispose()
    {
        _writer.ReturnBuffer();
        _events.Clear();
    }

    internal bool TryAdd<TRow>(IEventMapper<TRow> mapper, TRow row, long rowNumber, out RowError error)
    {
        ArgumentNullException.ThrowIfNull(mapper);

        // Asked in this way, unoptimized code does not box a struct to compare it with null.
        var isNull = !typeof(TRow).IsValueType && row is null;
        _writer.BeginEvent();
        try
        {
            if (isNull)
            {
                _writer.Fail(null, ErrorCode.MalformedRow, "the row is null");
            }
            else
            {
                mapper.Map(row, _writer);
            }
        }
        catch (Exception thrown) when (!IsFaultOfSource(thrown))
        {
            Blame(thrown, rowNumber);
        }
        catch
        {
            _writer.DiscardEvent();
            throw;
        }

        return _writer.TryEndEvent(rowNumber, _events, out error);
    }

    /// <summary>Adds an event that was mapped earlier, byte for byte. Its landmarks are counted from its own start.</summary>
    internal void AddVerbatim(ReadOnlySpan<byte> eventJson, EventInfo info)
    {
        (info.Offset, info.Length, info.IsVerbatim) = (_writer.WriteStored(eventJson), eventJson.Length, true);
        foreach (ref var place in info.Landmarks)
        {
            place = place with { Start = place.Start + info.Offset };
        }

        _events.Add(info);
    }

    /// <summary>Marks an event that is not to be sent. It stays in the batch's JSON.</summary>
    internal void Withhold(int index) => CollectionsMarshal.AsSpan(_events)[index].IsWithheld = true;

    /// <summary>One event. Its hashes are in place only after <see cref="Complete"/>.</summary>
    internal ReadOnlyMemory<byte> GetJson(int index) => _writer.Slice(_events[index].Offset, _events[index].Length);

    /// <summary>Throws <see cref="MappingException"/> if the JSON or dictionary rows so far show that a column is misnamed.</summary>
    internal void EnsureColumnsWereSeen() => _writer.EnsureColumnsWereSeen();

    private static bool IsFaultOfSource(Exception error) =>
        error is MappingException or OperationCanceledException or OutOfMemoryException or IOException or System.Data.Common.DbException;

    private void Blame(Exception thrown, long rowNumber)
    {
        if (SdkFaultException.IsCause(thrown))
        {
            _writer.DiscardEvent();
            throw new SdkFaultException(rowNumber, thrown);
        }

        // A getter of this row threw. Its message may quote a value.
        _writer.Fail(null, ErrorCode.UnreadableRow, $"reading the row threw {thrown.GetType().Name}");
    }
}
