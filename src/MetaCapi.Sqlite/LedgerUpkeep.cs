using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace MetaCapi.Sqlite;

/// <summary>Prunes the ledger daily and merges its tail when that is long, in transactions of their own, so that no recording fails with them.</summary>
internal sealed class LedgerUpkeep(Database database, LedgerTail tail, StateFileOptions options)
{
    private const long SecondsBetweenPrunes = 24 * 60 * 60;
    private const string DeleteOld = "DELETE FROM ledger WHERE confirmed_at < $1";

    // A merge that does not fit has done most of its work by the time that shows, so it is not tried after every request.
    private const long SecondsAfterFailure = 60;

    private static readonly WriteRules Pruning = WriteRules.Essential with { Patience = TimeSpan.FromSeconds(1) };
    private static readonly WriteRules Merging = WriteRules.Ordinary with { Patience = TimeSpan.FromSeconds(1) };

    private long _failedAt;

    private long Now => options.TimeProvider.GetUtcNow().ToUnixTimeSeconds();

    public async ValueTask RunIfDueAsync()
    {
        if (Math.Abs(Now - Volatile.Read(ref _failedAt)) < SecondsAfterFailure)
        {
            return;
        }

        var hasPruned = await TryPruneIfDueAsync().ConfigureAwait(false);
        if (hasPruned || await database.ReadAsync(IsTailLong, CancellationToken.None).ConfigureAwait(false))
        {
            await TryWriteAsync(MergeUnlessDone, Merging).ConfigureAwait(false);
        }

        void MergeUnlessDone(SqliteConnection sql)
        {
            if (hasPruned || IsTailLong(sql))
            {
                LedgerTail.Merge(sql);
            }
        }
    }

    /// <returns>Whether it has pruned.</returns>
    public async ValueTask<bool> TryPruneIfDueAsync() =>
        await database.ReadAsync(IsPruneDue, CancellationToken.None).ConfigureAwait(false)
        && await TryWriteAsync(PruneExpired, Pruning).ConfigureAwait(false);

    public async ValueTask<long> PruneAsync(long before, CancellationToken cancellationToken)
    {
        var pruned = 0;
        await database.WriteAsync(Prune, WriteRules.Ordinary, cancellationToken).ConfigureAwait(false);
        return pruned;

        void Prune(SqliteConnection sql)
        {
            // Deleting first gives the merge room in a file that cannot grow.
            pruned = sql.Execute(DeleteOld, before);
            pruned += LedgerTail.Merge(sql) < before ? sql.Execute(DeleteOld, before) : 0;
        }
    }

    private bool IsPruneDue(SqliteConnection sql) => Math.Abs(Now - sql.Number("SELECT done_at FROM upkeep WHERE task = 'prune'")) >= SecondsBetweenPrunes;

    private bool IsTailLong(SqliteConnection sql)
    {
        tail.Refresh(sql);
        return tail.IsLong;
    }

    private void PruneExpired(SqliteConnection sql)
    {
        var before = Now - (long)options.LedgerRetention.TotalSeconds;
        sql.Execute(DeleteOld, before);
        LedgerTail.DeleteOldest(sql, before);
        sql.Execute("INSERT OR REPLACE INTO upkeep (task, done_at) VALUES ('prune', $1)", Now);
    }

    private async ValueTask<bool> TryWriteAsync(Action<SqliteConnection> write, WriteRules rules)
    {
        try
        {
            await database.WriteAsync(write, rules, CancellationToken.None).ConfigureAwait(false);
            return true;
        }
        catch (StateFileException error) when (error.InnerException is not SqliteException { SqliteErrorCode: raw.SQLITE_CORRUPT })
        {
            Volatile.Write(ref _failedAt, Now);
            return false;
        }
    }
}
