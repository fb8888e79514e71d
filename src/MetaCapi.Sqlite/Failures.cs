using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace MetaCapi.Sqlite;

/// <summary>Puts a state file's failures in plain words.</summary>
internal static class Failures
{
    private const string Kept = "What it held is kept.";

    public static bool IsLocked(this SqliteException error) => error.SqliteErrorCode is raw.SQLITE_BUSY or raw.SQLITE_LOCKED;

    public static StateFileException Explain(this SqliteException error, string path) => error.SqliteErrorCode switch
    {
        raw.SQLITE_NOTADB => Schema.Foreign(path, error),
        raw.SQLITE_CORRUPT => Schema.Damaged(path, error),
        raw.SQLITE_FULL => new NoRoomException(Shortage.Disk, error).Explain(path),
        raw.SQLITE_IOERR => new($"The state file {path} cannot be read or written; the disk may be full or failing. {Kept}", error),
        raw.SQLITE_BUSY or raw.SQLITE_LOCKED => new($"The state file {path} is locked by another process. Wait for that to end, or name another file.", error),
        raw.SQLITE_CANTOPEN or raw.SQLITE_READONLY or raw.SQLITE_PERM =>
            new($"The state file {path} cannot be opened for writing. Check the permissions of the file and its folder.", error),
        _ => new($"The state file {path} cannot be used: {error.Message}", error),
    };

    public static StateFileException Explain(this LogInUseException error, string path) =>
        new($"{error.Shortage.Explain(path).Message} Its log cannot be reused while another process is reading it.", error);

    public static StateFileException Explain(this NoRoomException error, string path)
    {
        var causeAndFix = error.Shortage switch
        {
            Shortage.MaxBytes => "it has reached its MaxBytes, so to it the disk is full. Raise MaxBytes, or drain its outbox.",
            Shortage.FileSizeLimit => "it has reached the limit on the size of files (ulimit -f). Raise the limit and run again.",
            Shortage.Unknown => "a write failed, so the disk may be full, over a quota or failing. Check it and run again.",
            _ => "the disk is full. Free some space and run again.",
        };
        return new($"The state file {path} cannot grow: {causeAndFix} {Kept}", error);
    }
}
