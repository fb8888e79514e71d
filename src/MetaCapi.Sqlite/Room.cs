using System.Numerics;
using MetaCapi.Delivery;
using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace MetaCapi.Sqlite;

/// <summary>
/// Keeps a state file usable on a full disk, by two rules. A new page gets its place in the main file before it is committed, so a
/// checkpoint needs no more space. And the log always owns a reserve, which each checkpoint makes free again.
/// </summary>
internal sealed class Room
{
    // Enough for removing one event from deep trees, or for the fixed cost of some ten recordings of keys.
    private const int BaseReserveFrames = 48;

    // Ledger keys are random, so each merge touches many pages: where the disk allows it, rare checkpoints keep that cheap.
    private const int MostFramesBetweenCheckpoints = 8192;
    private const int FewestFramesBetweenCheckpoints = 16;

    // What ordinary writes leave of a file size limit, so that essential ones still fit.
    private const int PagesKeptUnderSizeLimit = 8;

    private readonly SqliteConnection _sql;
    private readonly MainFile _file;
    private readonly WriteAheadLog _log;
    private readonly long _maxPages;
    private long _framesUnderSizeLimit;
    private long _promisedPages;

    public Room(SqliteConnection sql, long? maxBytes)
    {
        _sql = sql;
        _file = new MainFile(sql);
        _log = new WriteAheadLog(sql, _file);
        _maxPages = (maxBytes ?? long.MaxValue) / _file.PageSize;
    }

    public int PageSize => _file.PageSize;

    /// <summary>The most pages that any check has promised.</summary>
    public long PromisedPages => Volatile.Read(ref _promisedPages);

    private long ReserveFrames => ReserveFor(_promisedPages);

    /// <summary>Commits the changes if they fit, at the second try after the log has given back its space.</summary>
    /// <exception cref="NoRoomException">They do not fit.</exception>
    /// <exception cref="LogInUseException">They might, once another process lets the log start over.</exception>
    public void Write(Action<SqliteConnection> write, WriteRules rules) => TryTwice(isLastTry => _sql.Write(() =>
    {
        var before = _file.Pages;
        write(_sql);
        var after = _file.Pages;
        if (after > before)
        {
            EnsureWithinLimits(after, rules);
        }

        if (!rules.MayUseReserve)
        {
            _log.Allocate(ReserveFrames);
        }

        // A commit is safe in the log alone. That blocks checkpoints until there is room, so it is the last resort.
        if (!TryAllocate(before, after) && !(rules.MayUseReserve && isLastTry))
        {
            throw new NoRoomException(Shortage.Disk);
        }
    }));

    /// <summary>Makes sure that essential writes which add so many pages will fit, whatever fills the disk meanwhile. It syncs nothing as a rule.</summary>
    public void Promise(long newPages) => TryTwice(isLastTry =>
    {
        // Pages that a full disk left in the log alone get their place first, before the log can take it.
        if (!isLastTry && _file.AllocatedPages < _sql.Read(() => _file.Pages))
        {
            TryRestartLog();
        }

        // Starting the log over takes one frame, which comes out of the reserve.
        var frames = Math.Max(0, _log.UsedFrames - 1) + ReserveFor(newPages);
        _sql.Write(() => Reserve(newPages, frames));
        Volatile.Write(ref _promisedPages, Math.Max(_promisedPages, newPages));
    });

    private void Reserve(long newPages, long frames)
    {
        var pages = _file.Pages;
        var growth = Math.Max(0, newPages - _file.FreePages);
        if (growth > 0)
        {
            EnsureWithinLimits(pages + growth, WriteRules.Ordinary);
        }

        if (Math.Max(frames, pages) > _framesUnderSizeLimit)
        {
            throw new NoRoomException(Shortage.FileSizeLimit);
        }

        // The log must not take what the main file is about to need.
        var missingPages = Math.Max(0, pages + growth - _file.AllocatedPages);
        if ((missingPages * PageSize) + _log.BytesMissingFor(frames) > _file.FreeDiskBytes)
        {
            throw new NoRoomException(Shortage.Disk);
        }

        _log.Allocate(frames);
    }

    // Under a small file size limit the whole file is smaller than the reserve, and no commit has more frames than the file has pages.
    private long ReserveFor(long newPages) => Math.Min(BaseReserveFrames + newPages, _framesUnderSizeLimit - 2);

    private void TryTwice(Action<bool> attempt)
    {
        FitLogToDisk();
        if (ShortageOf(() => attempt(false)) is not { } first)
        {
            return;
        }

        if (first.Shortage == Shortage.MaxBytes)
        {
            throw first;
        }

        if (!TryRestartLog())
        {
            throw new LogInUseException(first);
        }

        if (ShortageOf(() => attempt(true)) is { } second)
        {
            // The frames of the failed commit may have taken the last of the disk.
            if (_log.FramesIn(_log.Bytes) > ReserveFrames)
            {
                TryRestartLog();
            }

            throw second;
        }
    }

    private bool TryRestartLog()
    {
        var hasHadItsTurn = true;
        try
        {
            // If even this has no room, the next try says so.
            _ = ShortageOf(() => hasHadItsTurn = _log.TryRestart(ReserveFrames));
            return hasHadItsTurn;
        }
        catch (SqliteException error) when (error.IsLocked())
        {
            return false;
        }
    }

    private NoRoomException? ShortageOf(Action attempt)
    {
        try
        {
            attempt();
            return null;
        }
        catch (NoRoomException error)
        {
            return error;
        }
        catch (SqliteException error) when (error.SqliteErrorCode == raw.SQLITE_FULL || IsIndexFull(error))
        {
            return new NoRoomException(Shortage.Disk, error);
        }
        catch (SqliteException error) when (error.SqliteExtendedErrorCode == raw.SQLITE_IOERR_WRITE)
        {
            return new NoRoomException(_log.FramesIn(_log.Bytes) >= _framesUnderSizeLimit ? Shortage.FileSizeLimit : Shortage.Unknown, error);
        }
    }

    // The log's index, the -shm file, grows after some 4,000 frames.
    private static bool IsIndexFull(SqliteException error) => error.SqliteExtendedErrorCode == raw.SQLITE_IOERR_SHMSIZE;

    /// <summary>Lets the log have about an eighth of the space that it could take, so that it crowds out neither the main file nor others.</summary>
    private void FitLogToDisk()
    {
        _framesUnderSizeLimit = _log.FramesIn(FileSizeLimit.ReadAndMakeSurvivable());
        var possible = Math.Min(_log.FramesIn(_file.FreeDiskBytes) + _log.FramesIn(_log.Bytes), _framesUnderSizeLimit);
        var share = Math.Clamp(possible / 8, FewestFramesBetweenCheckpoints, MostFramesBetweenCheckpoints);

        // A power of two seldom changes.
        var checkpointFrames = 1L << BitOperations.Log2((ulong)share);
        _log.Limit(checkpointFrames, keptFrames: (2 * checkpointFrames) + ReserveFrames);
    }

    private void EnsureWithinLimits(long pages, WriteRules rules)
    {
        if (pages > _maxPages + rules.PagesPastMaxBytes)
        {
            throw new NoRoomException(Shortage.MaxBytes);
        }

        if (pages > _framesUnderSizeLimit - (rules.MayUseReserve ? 0 : PagesKeptUnderSizeLimit))
        {
            throw new NoRoomException(Shortage.FileSizeLimit);
        }
    }

    /// <summary>Where space cannot be taken, as while an earlier release's pages wait in the log for their place, free space must do.</summary>
    private bool TryAllocate(long committedPages, long pages)
    {
        var allocated = _file.AllocatedPages;
        if (allocated >= pages)
        {
            return true;
        }

        var seemsToFit = (pages - allocated) * PageSize <= _file.FreeDiskBytes;
        var canTakeSpace = MainFile.CanAllocate && allocated >= committedPages;
        return seemsToFit && (!canTakeSpace || _file.TryAllocate(pages));
    }
}
