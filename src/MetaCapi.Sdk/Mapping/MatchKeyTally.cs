using System.Numerics;
using MetaCapi.Catalogue;

namespace MetaCapi;

/// <summary>Counts, for each match key, the events that carried it and the values that were unusable.</summary>
internal sealed class MatchKeyTally
{
    private readonly Entry[] _entries = new Entry[64];

    public void AddEvent(ulong fields)
    {
        for (var keys = fields & FieldCatalogue.MatchKeys; keys != 0; keys &= keys - 1)
        {
            _entries[BitOperations.TrailingZeroCount(keys)].Events++;
        }
    }

    /// <summary>Counts an unusable value; a <paramref name="reason"/> replaces the key's usual one.</summary>
    public void AddUnusable(ulong bit, string? reason)
    {
        ref var entry = ref _entries[BitOperations.TrailingZeroCount(bit)];
        entry.Unusable++;
        entry.Reason ??= reason;
    }

    public void AddUnusable(EventBatch batch)
    {
        if (batch.UnusableValues is { } unusable)
        {
            Add(unusable);
        }
    }

    public void Add(MatchKeyTally other)
    {
        for (var i = 0; i < _entries.Length; i++)
        {
            _entries[i].Events += other._entries[i].Events;
            _entries[i].Unusable += other._entries[i].Unusable;
            _entries[i].Reason ??= other._entries[i].Reason;
        }
    }

    public void Clear() => Array.Clear(_entries);

    /// <summary>The keys that had any value, in the catalogue's order.</summary>
    public IReadOnlyList<MatchKeyCount> ToList() =>
    [
        .. from field in FieldCatalogue.All
           where field.IsMatchKey
           let entry = _entries[BitOperations.TrailingZeroCount(field.Bit)]
           where entry.Events + entry.Unusable > 0
           select new MatchKeyCount(field.Name, entry.Events, entry.Unusable, entry.Unusable == 0 ? null : entry.Reason ?? UsualReason(field.Type)),
    ];

    private static string UsualReason(FieldType type) => type switch
    {
        FieldType.Email => "not an email address",
        FieldType.Phone => "not a phone number",
        FieldType.BirthDate => "not a date from 1900 on with one reading; name its format or culture",
        FieldType.Gender => "neither female nor male",
        FieldType.Country => "not a country's name or ISO code",
        FieldType.IpAddress => "not one public IP address; for a forwarded list use the first_ip step",
        FieldType.ClickId => "not a click id, or not in the form fb.1.TIME.CLICK_ID",
        FieldType.BrowserId => "not in the form fb.1.TIME.NUMBER",
        FieldType.Integer => "not a whole number above zero",
        _ => "a placeholder, or nothing is left after normalizing",
    };

    private struct Entry
    {
        public long Events;
        public long Unusable;
        public string? Reason;
    }
}
