using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace MetaCapi.Sqlite;

/// <summary>The <c>-wal</c> file, measured in frames: a commit appends one for each page that it changed.</summary>
internal sealed class WriteAheadLog(SqliteConnection sql, MainFile file)
{
    private const int HeaderBytes = 32;
    private const int FrameHeaderBytes = 24;

    private static readonly byte[] Zeros = new byte[64 * 1024];

    private readonly string _path = $"{file.Path}-wal";
    private (long Checkpoint, long Kept) _limits;

    public long Bytes => new FileInfo(_path) is { Exists: true } log ? log.Length : 0;

    /// <summary>The frames that the next commit comes after, at most. It must be read outside a transaction.</summary>
    public long UsedFrames
    {
        get
        {
            // A SQLite older than 3.51 takes this for a passive checkpoint, which is slower and gives the same answer.
            using var command = sql.Command("PRAGMA wal_checkpoint(NOOP)");
            using var status = command.ExecuteReader();
            return status.Read() ? Math.Max(0, status.GetInt64(1)) : 0;
        }
    }

    public long FramesIn(long bytes) => (bytes - HeaderBytes) / (file.PageSize + FrameHeaderBytes);

    public long BytesMissingFor(long frames) => Math.Max(0, BytesOf(frames) - Bytes);

    /// <summary>Sets the length at which a commit also checkpoints, and the length that the file is cut to when the log then starts over.</summary>
    public void Limit(long checkpointFrames, long keptFrames)
    {
        if (_limits != (checkpointFrames, keptFrames))
        {
            sql.Execute($"PRAGMA wal_autocheckpoint = {checkpointFrames}; PRAGMA journal_size_limit = {BytesOf(keptFrames)}");
            _limits = (checkpointFrames, keptFrames);
        }
    }

    /// <summary>
    /// Takes disk space for so many frames, under the write lock. Zeros are no valid frame, so SQLite ignores them and later writes
    /// over them. It keeps no lock on this file, so another handle does no harm.
    /// </summary>
    public void Allocate(long frames)
    {
        var wanted = BytesOf(frames);
        if (Bytes >= wanted)
        {
            return;
        }

        try
        {
            using var log = File.OpenHandle(_path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete);
            for (var end = RandomAccess.GetLength(log); end < wanted; end += Zeros.Length)
            {
                RandomAccess.Write(log, Zeros.AsSpan(0, (int)Math.Min(Zeros.Length, wanted - end)), end);
            }
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException or UnauthorizedAccessException)
        {
            // It was moved or closed to us while open. SQLite still writes through its own handle, only without a reserve.
        }
        catch (IOException error)
        {
            throw new NoRoomException(file.FreeDiskBytes < Zeros.Length ? Shortage.Disk : Shortage.Unknown, error);
        }
    }

    /// <summary>Copies the log into the file and starts it over, which gives back its disk space but for <paramref name="keptFrames"/>.</summary>
    /// <returns>False if another process is in the way, so that a later try may do better.</returns>
    public bool TryRestart(long keptFrames)
    {
        var result = raw.sqlite3_wal_checkpoint_v2(sql.Handle, "main", raw.SQLITE_CHECKPOINT_RESTART, out _, out _);
        if (result != raw.SQLITE_OK)
        {
            return result != raw.SQLITE_BUSY;
        }

        // Only the next commit starts the log over. Cutting the file before that would let a crash replay half of its old frames.
        Limit(_limits.Checkpoint, keptFrames);
        sql.Write(() => Schema.RewriteHeader(sql));
        return true;
    }

    private long BytesOf(long frames) => HeaderBytes + (frames * (file.PageSize + FrameHeaderBytes));
}
