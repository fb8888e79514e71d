using System.Data.Common;
using System.Globalization;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography;
using MetaCapi.Etl;
using Npgsql;

namespace MetaCapi.Postgres;

/// <summary>Words what went wrong with a connection or a query. Npgsql's and the server's own messages may quote a value or a setting.</summary>
internal static class PostgresErrors
{
    public static SourceException Error(string cause) => new($"PostgreSQL: {cause}");

    public static SourceException ErrorAfter(long row, string cause) =>
        new(string.Create(CultureInfo.InvariantCulture, $"PostgreSQL, after row {row}: {cause}"));

    /// <summary>Whether Npgsql throws this for a bad server, query, setting or parameter.</summary>
    public static bool IsExpected(Exception exception) => exception is DbException or IOException or SocketException or TimeoutException
        or ArgumentException or InvalidOperationException or InvalidCastException or NotSupportedException or CryptographicException;

    public static string Describe(Exception exception) => exception switch
    {
        // These classes are about the connection, the SQL or the server. The others may quote a value.
        PostgresException { SqlState: var state } error when state[..2] is "08" or "0A" or "25" or "28" or "3D" or "3F" or "40" or "42" or "53" or "57" =>
            $"{error.MessageText} (SQLSTATE {state}).",
        PostgresException { SqlState: ['2', '2', ..] } error =>
            $"A value or parameter does not fit a cast or calculation in the query (SQLSTATE {error.SqlState}). The server's log has the details.",
        PostgresException error => $"The query failed with SQLSTATE {error.SqlState}. The server's log has the details.",

        // One for each of several hosts.
        { InnerException: AggregateException all } => string.Join(' ', all.InnerExceptions.Select(Describe).Distinct()),
        SocketException or { InnerException: SocketException } =>
            $"The server cannot be reached ({((SocketException)(exception.InnerException ?? exception)).SocketErrorCode}). Check the host and port.",
        TimeoutException or { InnerException: TimeoutException } => "The server did not answer in time.",
        { InnerException: AuthenticationException } => "The server's TLS certificate was not accepted. Check sslmode and the root certificate.",
        CryptographicException or FileNotFoundException or { InnerException: CryptographicException or FileNotFoundException } =>
            "A certificate or its key cannot be read. Check sslrootcert, sslcert, sslkey and sslpassword.",
        NpgsqlException { InnerException: IOException } => "The connection to the server was lost.",
        NpgsqlException { InnerException: null } => exception.Message,
        _ => $"A connection setting or a parameter cannot be used ({exception.GetType().Name}).",
    };
}
