using Microsoft.Data.Sqlite;

namespace MetaCapi.Sqlite;

/// <summary>
/// The newest keys: appended to the file a request at a time, looked up in memory, and merged into the ledger's table in bulk.
/// Keys are random, so putting each batch straight into that table would rewrite a page for every key.
/// </summary>
internal sealed class LedgerTail
{
    private const int KeysPerMerge = 128 * 1024;

    private readonly HashSet<Guid> _keys = [];
    private long _firstId;
    private long _lastId;
    private long _storedKeys;

    public bool IsLong => _storedKeys >= KeysPerMerge;

    public bool Contains(Guid key) => _keys.Contains(key);

    /// <summary>Catches up with the file, which other processes write too. It must not see changes that may still be rolled back.</summary>
    public void Refresh(SqliteConnection sql)
    {
        // Rows only ever leave from the front, and ids are never reused.
        var firstId = sql.Number("SELECT min(id) FROM ledger_tail");
        if (firstId != _firstId)
        {
            _keys.Clear();
            (_firstId, _lastId, _storedKeys) = (firstId, 0, 0);
        }

        foreach (var (id, keys, _) in Read(sql, _lastId))
        {
            _keys.UnionWith(keys);
            (_lastId, _storedKeys) = (id, _storedKeys + keys.Length);
        }
    }

    public static void Append(SqliteConnection sql, ReadOnlySpan<Guid> keys, long now) =>
        sql.Execute("INSERT INTO ledger_tail (keys, confirmed_at) VALUES ($1, $2)", PackedKeys.Pack(keys), now);

    /// <summary>Deletes old rows without a merge, so it needs no room. It stops at the first newer row, as <see cref="Refresh"/> expects.</summary>
    public static void DeleteOldest(SqliteConnection sql, long before) => sql.Execute(
        "DELETE FROM ledger_tail WHERE id < coalesce((SELECT min(id) FROM ledger_tail WHERE confirmed_at >= $1), $2)", before, long.MaxValue);

    /// <returns>When the oldest of the merged keys was confirmed.</returns>
    public static long Merge(SqliteConnection sql)
    {
        var entries = Read(sql, afterId: 0).SelectMany(row => row.Keys.Select(key => (Key: key, row.ConfirmedAt))).ToList();

        // Guids sort as their big-endian bytes do, so each page of the table is visited once.
        entries.Sort();
        using var insert = sql.Command("INSERT OR REPLACE INTO ledger (key, confirmed_at) VALUES ($1, $2)", Array.Empty<byte>(), 0L);
        foreach (var (key, confirmedAt) in entries)
        {
            (insert.Parameters[0].Value, insert.Parameters[1].Value) = (PackedKeys.Pack([key]), confirmedAt);
            insert.ExecuteNonQuery();
        }

        sql.Execute("DELETE FROM ledger_tail");
        return entries.Count == 0 ? long.MaxValue : entries.Min(entry => entry.ConfirmedAt);
    }

    private static IEnumerable<(long Id, Guid[] Keys, long ConfirmedAt)> Read(SqliteConnection sql, long afterId)
    {
        using var select = sql.Command("SELECT id, keys, confirmed_at FROM ledger_tail WHERE id > $1 ORDER BY id", afterId);
        using var rows = select.ExecuteReader();
        while (rows.Read())
        {
            yield return (rows.GetInt64(0), PackedKeys.Unpack((byte[])rows.GetValue(1)), rows.GetInt64(2));
        }
    }
}
