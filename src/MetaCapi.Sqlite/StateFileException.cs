namespace MetaCapi.Sqlite;

/// <summary>A state file cannot be used. The message names the file, the cause and what to do; what the file held is kept.</summary>
public sealed class StateFileException(string message, Exception? innerException = null) : IOException(message, innerException);
