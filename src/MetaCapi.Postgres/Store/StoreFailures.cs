using System.Net.Sockets;
using System.Text;
using MetaCapi.Etl;
using Npgsql;
using static Npgsql.PostgresErrorCodes;

namespace MetaCapi.Postgres;

/// <summary>A failure that the store has found and worded itself.</summary>
internal sealed class StoreProblem(string causeAndFix) : IOException(causeAndFix);

/// <summary>Puts the store's failures in plain words. They get no inner exception, since Npgsql's may quote a setting or a value.</summary>
internal static class StoreFailures
{
    public static IOException Explain(Exception error) => new(Printable($"The PostgreSQL store cannot be used. {CauseAndFix(error)}"));

    /// <summary>Whether a new connection may do better, as after a restart of the server.</summary>
    public static bool IsConnectionLost(Exception error) => error switch
    {
        PostgresException { SqlState: var state } => state is ['0', '8', ..] or ['5', '7', 'P', ..] or TooManyConnections,
        NpgsqlException { InnerException: AggregateException ofHosts } => ofHosts.InnerExceptions.Any(IsConnectionLost),
        NpgsqlException { InnerException: IOException or SocketException } or SocketException => true,
        _ => false,
    };

    /// <summary>Replaces what a terminal would act on.</summary>
    public static string Printable(string text) => string.Concat(text.Select(letter => char.IsControl(letter) ? '?' : letter));

    private static string CauseAndFix(Exception error) => error switch
    {
        StoreProblem => error.Message,
        SourceException => error.Message.Replace("PostgreSQL: ", "", StringComparison.Ordinal),
        PostgresException refusal when CauseAndFix(refusal) is { } known => known,
        NpgsqlException { InnerException: AggregateException { InnerException: { } ofFirst } } => $"No host can be used. Of the first: {CauseAndFix(ofFirst)}",
        EncoderFallbackException => "A name or value is not valid Unicode. Correct it, or encode it.",
        TimeoutException or { InnerException: TimeoutException } =>
            "The server did not answer in time. Check the network and the server's load, and look for a transaction that locks the store's tables.",
        _ => PostgresErrors.Describe(error),
    };

    private static string? CauseAndFix(PostgresException error) => error.SqlState switch
    {
        InvalidPassword => "The server refused the user name or password. Check them in the connection string.",
        InvalidCatalogName => "The database does not exist. Create it, or correct its name in the connection string.",
        ReadOnlySqlTransaction => "The server is a standby, or the session is read-only. Connect to the primary, as a role that may write.",
        InsufficientPrivilege => $"The server says: {error.MessageText}. The role needs CONNECT on the database, USAGE on the schema, "
            + "and SELECT, INSERT, UPDATE and DELETE on the tables whose names start with metacapi_.",
        UndefinedTable or UndefinedColumn or InvalidSchemaName => $"The server says: {error.MessageText}. Restore the store's tables, or use another schema.",
        LockNotAvailable => "Another transaction has locked its tables. Wait for that to end, or end it.",
        DiskFull => "The server's disk is full. Free some space and run again. What the store held is kept.",
        TooManyConnections => "The server has no connection to spare. Raise max_connections or the role's limit, or run fewer processes.",
        CharacterNotInRepertoire => "A name or value holds the character U+0000, which PostgreSQL cannot store. Remove it, or encode it.",
        UntranslatableCharacter => "A name or value holds a character that the database's encoding lacks. Use a database whose encoding is UTF8.",
        ProgramLimitExceeded => "A name is too long for PostgreSQL's index. Keep it under 2,000 bytes.",
        _ => null,
    };
}
