namespace MetaCapi.Sqlite;

/// <summary>What keeps a state file from growing.</summary>
internal enum Shortage
{
    Disk,
    MaxBytes,
    FileSizeLimit,

    /// <summary>A write failed with no cause that can be told. A quota looks like this, and making room may cure it.</summary>
    Unknown,
}

/// <summary>A change did not fit, and was not made. Callers get it as the cause of a <see cref="StateFileException"/>.</summary>
internal sealed class NoRoomException(Shortage shortage, Exception? cause = null) : IOException("There is no room for the change.", cause)
{
    public Shortage Shortage => shortage;

    public static bool IsCauseOf(StateFileException error) => error.InnerException is NoRoomException;
}

/// <summary>Room could be made, but for another process that still reads or writes the log.</summary>
internal sealed class LogInUseException(NoRoomException shortage) : IOException("Another process is using the log.", shortage)
{
    public NoRoomException Shortage => shortage;
}
