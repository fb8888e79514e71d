using System.Runtime.InteropServices;
using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace MetaCapi.Sqlite;

/// <summary>The file that holds the pages. Only SQLite may open it: closing another handle would drop this process's locks on it.</summary>
internal sealed partial class MainFile(SqliteConnection sql)
{
    private const string BundledLibrary = "e_sqlite3";

    // SQLITE_FCNTL_SIZE_HINT and SQLITE_FCNTL_CHUNK_SIZE.
    private const int SizeHint = 5;
    private const int ChunkSize = 6;

    /// <summary>SQLitePCLRaw does not pass <c>sqlite3_file_control</c> on, and an app may have chosen another build of SQLite.</summary>
    public static bool CanAllocate { get; } = raw.GetNativeLibraryName() == BundledLibrary;

    /// <summary>With symbolic links resolved, as SQLite names the log after it.</summary>
    public string Path { get; } = raw.sqlite3_db_filename(sql.Handle, "main").utf8_to_string();

    public int PageSize { get; } = (int)sql.Number("PRAGMA page_size");

    /// <summary>The pages of the database, with those that are so far only in the log or in the open transaction.</summary>
    public long Pages => sql.Number("PRAGMA page_count");

    public long FreePages => sql.Number("PRAGMA freelist_count");

    /// <summary>The pages that have their place on the disk. A file that was moved while open cannot be measured, and is taken to have them all.</summary>
    public long AllocatedPages => new FileInfo(Path) is { Exists: true } file ? file.Length / PageSize : long.MaxValue;

    /// <summary>What is free on its disk, or <see cref="long.MaxValue"/> where that cannot be told.</summary>
    public long FreeDiskBytes
    {
        get
        {
            try
            {
                var disk = new DriveInfo(Path);
                return disk.TotalSize > 0 ? disk.AvailableFreeSpace : long.MaxValue;
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
            {
                return long.MaxValue;
            }
        }
    }

    /// <summary>
    /// Has SQLite take disk space for so many pages. It writes zeros past the end, so the caller must hold the write lock, and no
    /// committed page may lie past the end, where another process's checkpoint could be writing it.
    /// </summary>
    public unsafe bool TryAllocate(long pages)
    {
        // SQLite ignores the hint unless it has a chunk size.
        var (chunk, bytes) = (PageSize, pages * PageSize);
        return Control(sql.Handle!, null, ChunkSize, &chunk) == raw.SQLITE_OK && Control(sql.Handle!, null, SizeHint, &bytes) == raw.SQLITE_OK;
    }

    [LibraryImport(BundledLibrary, EntryPoint = "sqlite3_file_control")]
    private static unsafe partial int Control(SafeHandle connection, byte* schema, int operation, void* argument);
}
