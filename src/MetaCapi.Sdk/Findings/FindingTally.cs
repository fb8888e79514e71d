using System.Runtime.InteropServices;

namespace MetaCapi;

/// <summary>Counts findings by code and field. Only the first of each allocates.</summary>
internal sealed class FindingTally
{
    /// <summary>Fields are few unless keys are data. Past this, a new field counts under its code alone.</summary>
    private const int MostEntries = 256;

    private readonly List<Entry> _entries = [];

    public void Add(FindingCode code, string? field, long row) => RowsOf(code, field).Add(row);

    /// <summary>Adds the findings of rows that come after these.</summary>
    public void Add(FindingTally later)
    {
        foreach (ref readonly var entry in CollectionsMarshal.AsSpan(later._entries))
        {
            RowsOf(entry.Code, entry.Field).Add(entry.Rows);
        }
    }

    public void Clear() => _entries.Clear();

    public IEnumerable<Finding> List() => _entries.Select(entry => entry.Rows.ToFinding(entry.Code, entry.Field));

    private ref RowCount RowsOf(FindingCode code, string? field)
    {
        foreach (ref var entry in CollectionsMarshal.AsSpan(_entries))
        {
            if (entry.Code == code && entry.Field == field)
            {
                return ref entry.Rows;
            }
        }

        if (_entries.Count >= MostEntries && field is not null)
        {
            return ref RowsOf(code, null);
        }

        _entries.Add(new Entry { Code = code, Field = field });
        return ref CollectionsMarshal.AsSpan(_entries)[^1].Rows;
    }

    private struct Entry
    {
        public FindingCode Code;
        public string? Field;
        public RowCount Rows;
    }
}
