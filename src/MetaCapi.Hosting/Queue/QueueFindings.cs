using System.Runtime.CompilerServices;

namespace MetaCapi.Hosting;

/// <summary>
/// Gathers what mapping shows as rows are enqueued. A caller only counts, which allocates nothing; the pump logs and measures later.
/// Safe for concurrent use.
/// </summary>
internal sealed class QueueFindings(QueueTelemetry telemetry)
{
    // By a mapping's rules, since a caller may make a new mapper for each row, and mappings compiled at run time share one type.
    private readonly ConditionalWeakTable<IReadOnlyList<string?>, MappingWatch> _mappings = [];
    private readonly FindingTally _ofEvents = new();
    private readonly List<Finding> _ofMappings = [];
    private readonly Lock _lock = new();

    /// <summary>Takes a batch of one row, which became an event or was skipped.</summary>
    public void Add(EventBatch batch)
    {
        var mapping = _mappings.GetOrCreateValue(batch.WatchedRules);
        lock (_lock)
        {
            if (batch.Count == 0)
            {
                mapping.AddSkipped(_ofMappings);
                return;
            }

            _ofEvents.Add(batch.Notes.Findings);
            if (batch.Notes.LacksEventId)
            {
                _ofEvents.Add(FindingCode.MissingEventId, "event_id", row: 0);
            }

            mapping.AddEvent(batch, _ofMappings);
        }
    }

    /// <summary>Logs and counts what was found since the last call.</summary>
    public void Publish()
    {
        Finding[] findings;
        lock (_lock)
        {
            findings = [.. _ofEvents.List(), .. _ofMappings];
            _ofEvents.Clear();
            _ofMappings.Clear();
        }

        telemetry.Found(findings);
    }
}
