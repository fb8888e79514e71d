using Npgsql;

namespace MetaCapi.Postgres;

/// <summary>What a second connection learns of a <see cref="Backend"/>.</summary>
internal enum BackendState
{
    Working,

    /// <summary>It waits for us, it is gone, or its server cannot be reached.</summary>
    NotWorking,

    /// <summary>The server or a pooler answers but does not tell, as when no connection is free.</summary>
    Unclear,
}

/// <summary>The server's process that runs our query.</summary>
/// <param name="Settings">Those of a connection to its server.</param>
/// <param name="ProcessId">As SQL gives it, since a pooler makes up the one in the protocol.</param>
/// <param name="ServerStart">Tells its server from another behind the same address. In seconds, as is the next.</param>
/// <param name="TransactionStart">A server that started after this has taken the place of ours.</param>
internal sealed record Backend(NpgsqlConnectionStringBuilder Settings, int ProcessId, double ServerStart, double TransactionStart)
{
    /// <summary>Selects the values for one.</summary>
    public const string Identity = "pg_backend_pid(), date_part('epoch', pg_postmaster_start_time()), date_part('epoch', now())";

    private const int DefaultTimeoutSeconds = 15;

    // NULL stands for unclear. The state is NULL for a role that may not see it.
    private const string IsWorking = """
        SELECT CASE
            WHEN abs(started - @server) > 0.001 THEN CASE WHEN started > @transaction THEN false END
            WHEN pid IS NULL THEN false
            WHEN state IS NOT NULL THEN wait_event_type IS DISTINCT FROM 'Client' END
        FROM date_part('epoch', pg_postmaster_start_time()) AS started LEFT JOIN pg_stat_activity ON pid = @pid
        """;

    /// <summary>The settings for the one host, of maybe several, that a connection went to.</summary>
    public static NpgsqlConnectionStringBuilder SettingsOf(NpgsqlConnection connection, NpgsqlConnectionStringBuilder settings)
    {
        var timeout = settings.Timeout > 0 ? settings.Timeout : DefaultTimeoutSeconds;
        var own = new NpgsqlConnectionStringBuilder(settings.ConnectionString) { Host = connection.Host, Port = connection.Port, Timeout = timeout };
        own.CommandTimeout = timeout;
        own.Remove("Target Session Attributes");
        return own;
    }

    public async Task<BackendState> AskAsync(CancellationToken cancellationToken)
    {
        // Loading types is a query, which a full pooler would leave unanswered as a dead server does.
        using var server = new NpgsqlDataSourceBuilder(Settings.ConnectionString).ConfigureTypeLoading(types => types.EnableTypeLoading(false)).Build();
        using var connection = server.CreateConnection();
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        deadline.CancelAfter(TimeSpan.FromSeconds(Settings.Timeout));
        var hasConnected = false;
        try
        {
            await connection.OpenAsync(deadline.Token).ConfigureAwait(false);
            hasConnected = true;
            using var command = new NpgsqlCommand(IsWorking, connection)
            {
                Parameters = { new("pid", ProcessId), new("server", ServerStart), new("transaction", TransactionStart) },
            };
            return await command.ExecuteScalarAsync(CancellationToken.None).ConfigureAwait(false) switch
            {
                true => BackendState.Working,
                false => BackendState.NotWorking,
                _ => BackendState.Unclear,
            };
        }
        catch (Exception exception) when (!cancellationToken.IsCancellationRequested)
        {
            return hasConnected || exception is PostgresException ? BackendState.Unclear : BackendState.NotWorking;
        }
    }
}
