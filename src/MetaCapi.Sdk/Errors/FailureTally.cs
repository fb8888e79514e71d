namespace MetaCapi;

/// <summary>The rows that failed with one code at one field. A cluster stores it as JSON, so its members keep their names.</summary>
/// <param name="Code">Why they failed.</param>
/// <param name="Field">The event field at fault, when it is known.</param>
/// <param name="Reason">What was said of the first of them.</param>
/// <param name="Count">How many they are.</param>
/// <param name="FirstRows">The numbers of the first few.</param>
internal sealed record FailureCount(string Code, string? Field, string Reason, long Count, IReadOnlyList<long> FirstRows);

/// <summary>Counts failed rows by code and field. Only the first of each allocates. It is not safe for concurrent use.</summary>
internal sealed class FailureTally
{
    /// <summary>Fields are few unless keys are data. Past this, a new field counts under its code alone.</summary>
    private const int MostGroups = 256;

    private readonly OrderedDictionary<(string Code, string? Field), Group> _groups = [];

    /// <summary>Adds up the counts of parts that are in the order of their rows.</summary>
    public static IReadOnlyList<FailureCount> Sum(IEnumerable<FailureCount> parts)
    {
        var tally = new FailureTally();
        foreach (var part in parts)
        {
            var group = tally.GroupOf(part.Code, part.Field, part.Reason);
            group.Count += part.Count;
            foreach (var row in part.FirstRows)
            {
                group.Remember(row);
            }
        }

        return tally.MostCommonFirst();
    }

    public void Add(IReadOnlyList<FailedRow> rows)
    {
        for (var i = 0; i < rows.Count; i++)
        {
            var row = rows[i];
            var group = GroupOf(row.Code, row.Field, row.Reason);
            group.Count++;
            group.Remember(row.Row);
        }
    }

    public IReadOnlyList<FailureCount> MostCommonFirst() =>
    [
        .. _groups.OrderByDescending(entry => entry.Value.Count)
            .Select(entry => new FailureCount(entry.Key.Code, entry.Key.Field, entry.Value.Reason, entry.Value.Count, [.. entry.Value.FirstRows])),
    ];

    private Group GroupOf(string code, string? field, string reason)
    {
        if (_groups.TryGetValue((code, field), out var group))
        {
            return group;
        }

        if (_groups.Count >= MostGroups && field is not null)
        {
            return GroupOf(code, null, reason);
        }

        return _groups[(code, field)] = new Group(reason);
    }

    private sealed class Group(string reason)
    {
        public string Reason => reason;

        public long Count { get; set; }

        public List<long> FirstRows { get; } = [];

        // A row that goes to several pixels fails for each.
        public void Remember(long row)
        {
            if (FirstRows.Count < RowCount.MostRemembered && !FirstRows.Contains(row))
            {
                FirstRows.Add(row);
            }
        }
    }
}
