using System.Text.RegularExpressions;

namespace MetaCapi.Delivery.Tests;

/// <summary>Mistakes that the author of a store could make.</summary>
public enum Flaw
{
    None,
    LedgerKeepsCallersMemory,
    LedgerFindsEverything,
    LedgerComparesHalfKeys,
    LedgerRefusesRepeats,
    LedgerDiesWithItsHandle,
    PrefixIsALikePattern,
    PrefixIgnoresCase,
    PrefixMatchesAnywhere,
    ValuesAreCut,
    ValuesAreLatin1,
    EmptyValueRemoves,
    RecordsAreNotReplaced,
    RemovalGoesByPrefix,
    RecordsDieWithTheirHandle,
    LockIsPerHandle,
    LockIsReentrant,
    LockNamesNoHolder,
    LockIsNeverFreed,
    LockIsFreedAgain,
    OutboxKeepsCallersMemory,
    OutboxGivesNewestFirst,
    OutboxIgnoresPixels,
    OutboxReusesIds,
    OutboxKeepsPartOfABatch,
    OutboxCommitsOutOfOrder,
    LeaseIsAlwaysGranted,
    LeaseCoversAllPixels,
    LeaseNeverLapses,
    LeaseIsRenewedByAnyone,
    LeaseIsFreedByAnyone,
    RenewalDoesNotExtend,
}

/// <summary>One handle on a store in memory that is right except for one flaw.</summary>
internal sealed class FlawedStore(FlawedStore.Data data, Flaw flaw) : IJobStore, IDeliveryLedger, IDisposable
{
    private readonly Dictionary<string, FlawedStore> _ownLocks = [];

    public IDeliveryLedger Ledger => this;

    public IEventOutbox Outbox => data.Outbox;

    public ValueTask FindAsync(ReadOnlyMemory<Guid> keys, Memory<bool> found, CancellationToken cancellationToken = default)
    {
        lock (data)
        {
            var known = Known();
            for (var index = 0; index < keys.Length; index++)
            {
                found.Span[index] = flaw == Flaw.LedgerFindsEverything || known.Contains(Compared(keys.Span[index]));
            }
        }

        return default;
    }

    public ValueTask AddAsync(ReadOnlyMemory<Guid> keys, CancellationToken cancellationToken = default)
    {
        lock (data)
        {
            if (flaw == Flaw.LedgerRefusesRepeats && Known().Overlaps(keys.ToArray().Select(Compared)))
            {
                throw new IOException("Duplicate key.");
            }

            data.Batches.Add(flaw == Flaw.LedgerKeepsCallersMemory ? keys : keys.ToArray());
        }

        return default;
    }

    public ValueTask<IReadOnlyDictionary<string, string>> ReadRecordsAsync(string prefix, CancellationToken cancellationToken = default)
    {
        lock (data)
        {
            return new(data.Records.Where(record => Matches(record.Key, prefix)).ToDictionary());
        }
    }

    public ValueTask WriteRecordAsync(string name, string? value, CancellationToken cancellationToken = default)
    {
        lock (data)
        {
            if (value is null || (value == "" && flaw == Flaw.EmptyValueRemoves))
            {
                var names = flaw == Flaw.RemovalGoesByPrefix ? data.Records.Keys.Where(other => Matches(other, name)).ToList() : [name];
                names.ForEach(other => data.Records.Remove(other));
            }
            else if (flaw != Flaw.RecordsAreNotReplaced || !data.Records.ContainsKey(name))
            {
                data.Records[name] = flaw switch
                {
                    Flaw.ValuesAreCut => value[..Math.Min(value.Length, 1_000_000)],
                    Flaw.ValuesAreLatin1 => string.Concat(value.Select(letter => letter > 255 ? '?' : letter)),
                    _ => value,
                };
            }
        }

        return default;
    }

    public ValueTask<IStoreLock> LockAsync(string name, CancellationToken cancellationToken = default)
    {
        var locks = flaw == Flaw.LockIsPerHandle ? _ownLocks : data.Locks;
        lock (locks)
        {
            if (!locks.TryAdd(name, this) && !(flaw == Flaw.LockIsReentrant && locks[name] == this))
            {
                throw new RunLockedException("Another run has it (a test).", flaw == Flaw.LockNamesNoHolder ? "" : "a test");
            }
        }

        return new(new Held(locks, name, flaw));
    }

    public void Dispose()
    {
        if (flaw == Flaw.LedgerDiesWithItsHandle)
        {
            data.Batches.Clear();
        }

        if (flaw == Flaw.RecordsDieWithTheirHandle)
        {
            data.Records.Clear();
        }
    }

    private HashSet<string> Known() => [.. data.Batches.SelectMany(batch => batch.ToArray()).Select(Compared)];

    private string Compared(Guid key) => key.ToString("N")[..(flaw == Flaw.LedgerComparesHalfKeys ? 16 : 32)];

    private bool Matches(string name, string prefix) => flaw switch
    {
        Flaw.PrefixIsALikePattern => Regex.IsMatch(name, $"^{Regex.Escape(prefix).Replace("%", ".*").Replace('_', '.')}"),
        Flaw.PrefixIgnoresCase => name.StartsWith(prefix, StringComparison.OrdinalIgnoreCase),
        Flaw.PrefixMatchesAnywhere => name.Contains(prefix),
        _ => name.StartsWith(prefix, StringComparison.Ordinal),
    };

    /// <summary>What the handles share.</summary>
    internal sealed class Data(Flaw flaw)
    {
        public List<ReadOnlyMemory<Guid>> Batches { get; } = [];

        public Dictionary<string, string> Records { get; } = [];

        public Dictionary<string, FlawedStore> Locks { get; } = [];

        public FlawedOutbox Outbox { get; } = new(flaw);
    }

    private sealed class Held(Dictionary<string, FlawedStore> locks, string name, Flaw flaw) : IStoreLock
    {
        private bool _isFreed;

        public CancellationToken Lost => default;

        public ValueTask DisposeAsync()
        {
            lock (locks)
            {
                if (flaw != Flaw.LockIsNeverFreed && (!_isFreed || flaw == Flaw.LockIsFreedAgain))
                {
                    locks.Remove(name);
                }

                _isFreed = true;
                return default;
            }
        }
    }
}
