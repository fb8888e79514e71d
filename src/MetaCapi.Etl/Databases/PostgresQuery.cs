using System.Data;
using System.Data.Common;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography;
using MetaCapi.Catalogue;
using Npgsql;
using Npgsql.PostgresTypes;
using NpgsqlTypes;

namespace MetaCapi.Etl;

/// <summary>A streaming PostgreSQL result. The server turns each type that has no exact .NET form into text or JSON.</summary>
internal sealed class PostgresQuery : DatabaseRows
{
    private const int SmallestBuffer = 4096;

    /// <summary>A value's length and a number or time of 8 bytes, with room for the row's header.</summary>
    private const int MostBytesBesideText = 20;

    private readonly NpgsqlConnection _connection;
    private readonly NpgsqlCommand _command;
    private readonly CancellationTokenRegistration _cancellation;
    private bool _ended;

    private PostgresQuery(
        NpgsqlConnection connection, NpgsqlCommand command, DatabaseColumn[] columns, SourceContext context, CancellationTokenRegistration cancellation)
        : base(command.ExecuteReader(), columns, context) => (_connection, _command, _cancellation) = (connection, command, cancellation);

    public static RowReader Open(
        string connectionString, string query, IReadOnlyDictionary<string, object?>? parameters, SourceContext context, CancellationToken cancellationToken)
    {
        var settings = PostgresConnectionString.Parse(connectionString, context);
        var connection = new NpgsqlConnection();

        // Sorting a large table can take longer than Npgsql's 30 seconds.
        var command = new NpgsqlCommand("BEGIN READ ONLY", connection) { CommandTimeout = settings.ShouldSerialize("Command Timeout") ? settings.CommandTimeout : 0 };
        CancellationTokenRegistration cancellation = default;
        try
        {
            connection.ConnectionString = settings.ConnectionString;
            connection.OpenAsync(cancellationToken).GetAwaiter().GetResult();
            cancellation = cancellationToken.Register(() => Cancel(command));
            command.ExecuteNonQuery();
            foreach ((var name, var value) in parameters ?? new Dictionary<string, object?>())
            {
                command.Parameters.Add(ToParameter(name, value));
            }

            var columns = Prepare(command, SqlText.AsSubquery(query));
            cancellationToken.ThrowIfCancellationRequested();
            return new PostgresQuery(connection, command, columns, context, cancellation);
        }
        catch (Exception exception) when (exception is DbException or OperationCanceledException or IOException or SocketException
            or ArgumentException or InvalidOperationException or InvalidCastException or NotSupportedException or CryptographicException)
        {
            cancellation.Dispose();
            command.Dispose();
            connection.Dispose();
            cancellationToken.ThrowIfCancellationRequested();
            throw context.Error(Describe(exception));
        }
    }

    public override bool Read()
    {
        var widest = WidestRow;
        var hasRow = base.Read();
        if (WidestRow > widest || !hasRow)
        {
            ClearRowBuffers();
        }

        return hasRow;
    }

    public override void Dispose()
    {
        _cancellation.Dispose();
        try
        {
            // Closing a reader would otherwise fetch all the rows that are left.
            if (!_ended)
            {
                Cancel(_command);
            }

            base.Dispose();
        }
        catch (Exception exception) when (exception is DbException or OperationCanceledException)
        {
            // The server's answer to the cancellation.
        }

        _command.Dispose();
        _connection.Dispose();
        ClearRowBuffers();
    }

    protected override void OnEnd() => _ended = true;

    protected override Exception Explain(Exception exception) => _cancellation.Token.IsCancellationRequested
        ? new OperationCanceledException(_cancellation.Token)
        : Context.ErrorAt("after row", RowsRead, Describe(exception));

    private static void Cancel(NpgsqlCommand command)
    {
        try
        {
            command.Cancel();
        }
        catch (InvalidOperationException)
        {
            // The connection is already closed.
        }
    }

    private static NpgsqlParameter ToParameter(string name, object? value) => value switch
    {
        null or string => new NpgsqlParameter(name, NpgsqlDbType.Unknown) { Value = value ?? DBNull.Value },
        DateTimeOffset instant => new NpgsqlParameter(name, instant.ToUniversalTime()),
        _ => new NpgsqlParameter(name, value),
    };

    /// <summary>Asks for the query's column types, and leaves the command holding the query with its casts.</summary>
    private static DatabaseColumn[] Prepare(NpgsqlCommand command, string subquery)
    {
        command.CommandText = $"SELECT * FROM {subquery} AS source";
        DatabaseColumn[] columns;
        string[] expressions;
        using (var description = command.ExecuteReader(CommandBehavior.SchemaOnly))
        {
            columns = new DatabaseColumn[description.FieldCount];
            expressions = new string[columns.Length];
            for (var i = 0; i < columns.Length; i++)
            {
                (expressions[i], var fetch) = Project($"c{i}", description.GetPostgresType(i));
                columns[i] = new DatabaseColumn(description.GetName(i), fetch);
            }
        }

        command.CommandText = $"SELECT {string.Join(", ", expressions)} FROM {subquery} AS source({string.Join(", ", columns.Select((_, i) => $"c{i}"))})";
        return columns;
    }

    private static (string Expression, Fetch Fetch) Project(string column, PostgresType type) => type.InternalName switch
    {
        "bool" or "int4" or "int8" or "float4" or "float8" => (column, Fetch.Value),
        "int2" => ($"{column}::int4", Fetch.Value),
        "timestamptz" => ($"CASE WHEN isfinite({column}) THEN {column} END", Fetch.Instant),
        "timestamp" or "date" => ($"CASE WHEN isfinite({column}) THEN {column} END", Fetch.Value),
        "numeric" or "money" => ($"{column}::numeric::text", Fetch.Digits),
        "inet" => ($"host({column})", Fetch.Value),
        "bytea" => (Bounded($"encode({column}, 'hex')"), Fetch.Value),
        "text" or "varchar" or "bpchar" or "name" or "citext" or "uuid" => (Bounded(column), Fetch.Value),
        _ => (Bounded($"to_json({column})"), Fetch.Json),
    };

    // One character past the limit is enough to refuse the row, and the rest never has to fit in memory.
    private static string Bounded(string expression) => $"left({expression}::text, {SourceLimits.RecordBytes + 1})";

    private static string Describe(Exception exception) => exception switch
    {
        // These classes are about the connection, the SQL or the server. The others may quote a value.
        PostgresException { SqlState: var state } error when state[..2] is "08" or "0A" or "25" or "28" or "3D" or "3F" or "40" or "42" or "53" or "57" =>
            $"{Names.Printable(error.MessageText)} (SQLSTATE {state}).",
        PostgresException { SqlState: ['2', '2', ..] } error =>
            $"A value or parameter does not fit a cast or calculation in the query (SQLSTATE {error.SqlState}). The server's log has the details.",
        PostgresException error => $"The query failed with SQLSTATE {error.SqlState}. The server's log has the details.",
        SocketException or { InnerException: SocketException } =>
            $"The server cannot be reached ({((SocketException)(exception.InnerException ?? exception)).SocketErrorCode}). Check the host and port.",
        { InnerException: TimeoutException } => "The server did not answer in time.",
        { InnerException: AuthenticationException } => "The server's TLS certificate was not accepted. Check sslmode and the root certificate.",
        NpgsqlException { InnerException: IOException } => "The connection to the server was lost.",
        NpgsqlException { InnerException: null } => Names.Printable(exception.Message),
        _ => $"A connection setting or a parameter cannot be used ({exception.GetType().Name}).",
    };

    /// <summary>Npgsql rents an array for a row that does not fit its buffer, and returns it when a wider row comes or the query ends.</summary>
    private void ClearRowBuffers() => SharedPool.Clear<byte>(SmallestBuffer, most: WidestRow + (Columns.Count * MostBytesBesideText));
}
