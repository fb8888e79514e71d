namespace MetaCapi;

/// <summary>Makes the findings of the rows that go to one destination. It takes their batches in order, on one thread at a time.</summary>
/// <param name="repeatFinder">The run's, which its destinations share so that they share its memory.</param>
/// <param name="destination">A number that no other audit with that finder has.</param>
internal sealed class RunAudit(RepeatFinder repeatFinder, int destination = 0)
{
    /// <summary>In a smaller run, one customer or one midnight may well be all there is.</summary>
    public const int FewestForAPattern = 20;

    private const int FirstIdentity = (int)Landmark.Email;

    /// <summary>Enough of a digest to tell it from others: its quote and 60 bits.</summary>
    private const int DigestSample = 16;
    private const int QuotedDigest = 66;

    private readonly FindingTally _ofEvents = new();
    private readonly CommonestValue?[] _identities = new CommonestValue?[Landmarks.Count - FirstIdentity];
    private IReadOnlyList<string?> _rules = [];
    private RuleFlags _filledRules;
    private RowCount _events;
    private RowCount _skipped;
    private RowCount _repeats;
    private RowCount _withoutId;
    private RowCount _atMidnight;
    private long _rows;
    private bool _expectsIds;

    /// <summary>Completes a batch, counts what it shows, and withholds the repeats that must not be sent.</summary>
    /// <param name="batch">The batch.</param>
    /// <param name="otherRows">The rows that failed before they reached it.</param>
    public void Add(EventBatch batch, int otherRows = 0)
    {
        var json = batch.Complete().Span;
        repeatFinder.Find(batch, json, destination, ref _repeats);
        AddNotes(batch);
        _rows += otherRows;
        foreach (ref readonly var info in batch.Events)
        {
            _events.Add(info.Row);
            AddId(info);
        }

        for (var identity = 0; identity < _identities.Length; identity++)
        {
            AddIdentity(identity, batch.Events, json);
        }
    }

    /// <summary>The findings if the run ended here.</summary>
    public IReadOnlyList<Finding> Findings() => FindingLists.InOrder([.. _ofEvents.List(), .. OfTheRun()]);

    private void AddNotes(EventBatch batch)
    {
        var notes = batch.Notes;
        _ofEvents.Add(notes.Findings);
        _skipped.Add(notes.Skipped);
        _atMidnight.Add(notes.AtMidnight);
        _rows += notes.Rows;
        _expectsIds |= notes.LacksEventId;
        _rules = batch.WatchedRules.Count > 0 ? batch.WatchedRules : _rules;
        for (var rule = 0; rule < _rules.Count; rule++)
        {
            _filledRules[rule] |= notes.FilledRules[rule];
        }
    }

    private void AddId(in EventInfo info)
    {
        if (info.HasId)
        {
            _expectsIds = true;
        }
        else if (!info.IsVerbatim)
        {
            _withoutId.Add(info.Row);
        }
    }

    /// <summary>One identity at a time, since a short loop lets the processor wait for several values' memory at once.</summary>
    private void AddIdentity(int identity, ReadOnlySpan<EventInfo> events, ReadOnlySpan<byte> json)
    {
        ref var commonest = ref _identities[identity];
        foreach (ref readonly var info in events)
        {
            if (info.Landmarks[FirstIdentity + identity].In(json) is { IsEmpty: false } value)
            {
                (commonest ??= new()).Add(Fingerprint.Of(value.Length == QuotedDigest ? value[..DigestSample] : value), info.Row);
            }
        }
    }

    private IEnumerable<Finding> OfTheRun()
    {
        if (_rows > 0 && _skipped.Count == _rows)
        {
            yield return _skipped.ToFinding(FindingCode.AllRowsSkipped, null);
        }

        if (_repeats.Count > 0)
        {
            yield return _repeats.ToFinding(FindingCode.RepeatedEventId, "event_id");
        }

        if (_expectsIds && _withoutId.Count > 0)
        {
            yield return _withoutId.ToFinding(FindingCode.MissingEventId, "event_id");
        }

        // A column of dates may reach us as times. Only all of them together show that.
        if (_events.Count >= FewestForAPattern && _atMidnight.Count == _events.Count)
        {
            yield return _atMidnight.ToFinding(FindingCode.DateOnlyTime, "event_time");
        }

        for (var i = 0; i < _identities.Length; i++)
        {
            if (_identities[i]?.Rows is { } rows && FindingLists.IsShared(rows.Count, _events.Count))
            {
                yield return rows.ToFinding(FindingCode.SharedIdentity, Landmarks.PathOf((Landmark)(FirstIdentity + i)));
            }
        }

        foreach (var field in _rules.Where((field, rule) => field is not null && !_filledRules[rule] && _events.Count > 0).Distinct())
        {
            yield return _events.ToFinding(FindingCode.NeverFilled, field);
        }
    }
}
