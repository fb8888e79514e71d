using System.Data;
using MetaCapi.Etl;
using MetaCapi.Shared;
using Npgsql;

namespace MetaCapi.Postgres;

/// <summary>
/// One statement on its own connection. A task reads it to its end into a queue, and the caller only ever waits for that queue:
/// Npgsql cancels by sending a request and blocking until it is answered, which a silent server never does.
/// </summary>
internal sealed class RunningQuery : IAsyncDisposable
{
    private const string WentSilent = "The connection went silent: nothing came, and the server is not at work on the query or cannot be reached. "
        + "Check the network and the server, or raise silence_timeout in the connection string.";

    /// <summary>Time for the request that stops the server's work to get out before the process ends.</summary>
    private static readonly TimeSpan StopGrace = TimeSpan.FromSeconds(1);

    private readonly NpgsqlConnectionStringBuilder _settings;
    private readonly SourceQuery _query;
    private readonly BatchQueue _batches;
    private readonly SilenceWatch _watch;
    private readonly CancellationTokenRegistration _cancellation;
    private readonly Task _reading;

    // It has no timer, and may still be used after this object is disposed, so it is left to the garbage collector.
    private readonly CancellationTokenSource _stop = new();
    private volatile RowPacker? _packer;
    private RowUnpacker? _unpacker;

    public RunningQuery(PostgresSettings settings, SourceQuery query, Func<StatementWriter, SelectStatement> write, CancellationToken cancellationToken)
    {
        (_settings, _query, _batches, _watch) = (settings.Npgsql, query, new(settings.ReadAheadBytes), new(settings.SilenceTimeout));

        // Sorting a large table can take longer than Npgsql's 30 seconds. After a request to cancel, the connection is dropped at once.
        _settings.CommandTimeout = _settings.ShouldSerialize("Command Timeout") ? _settings.CommandTimeout : 0;
        _settings.CancellationTimeout = -1;
        _settings.Enlist = false;
        _reading = Task.Run(() => ReadAsync(write), CancellationToken.None);
        _cancellation = cancellationToken.Register(Stop);
    }

    /// <returns>Null after the last. The first may be empty.</returns>
    public async Task<RowBlock?> NextBlockAsync(CancellationToken cancellationToken) =>
        await _batches.TakeAsync(cancellationToken).ConfigureAwait(false) is { } batch ? _unpacker!.Unpack(batch) : null;

    public async ValueTask DisposeAsync()
    {
        await _cancellation.DisposeAsync().ConfigureAwait(false);
        Stop();
        await _reading.WaitAsync(StopGrace).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _batches.Dispose();
    }

    /// <summary>For a call that sends the request to cancel, so that it blocks neither the caller nor the thread pool.</summary>
    private static Task OnOwnThread(Action action) =>
        Task.Factory.StartNew(action, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private void Stop()
    {
        if (!_reading.IsCompleted)
        {
            _ = OnOwnThread(_stop.Cancel);
        }
    }

    private void Fail(string cause) => _batches.End(_packer is { } packer ? PostgresErrors.ErrorAfter(packer.RowsRead, cause) : PostgresErrors.Error(cause));

    private async Task ReadAsync(Func<StatementWriter, SelectStatement> write)
    {
        using var watching = CancellationTokenSource.CreateLinkedTokenSource(_stop.Token);
        try
        {
            // Npgsql would otherwise remember from an earlier reading which hosts were down.
            using var server = NpgsqlDataSource.Create(_settings);
            using var connection = server.CreateConnection();
            var (backend, moneyScale) = await BeginAsync(connection).ConfigureAwait(false);
            _ = WatchAsync(backend, watching.Token);
            var columns = await DescribeAsync(connection, moneyScale).ConfigureAwait(false);
            await ReadRowsAsync(connection, write(new(_query, columns))).ConfigureAwait(false);
            _batches.End();
        }
        catch (SourceException error)
        {
            _batches.End(error);
        }
        catch (Exception exception)
        {
            Fail(PostgresErrors.Describe(exception));
        }
        finally
        {
            await watching.CancelAsync().ConfigureAwait(false);
        }
    }

    /// <summary>Connects and begins the transaction.</summary>
    private async Task<(Backend Backend, int MoneyScale)> BeginAsync(NpgsqlConnection connection)
    {
        // Npgsql's timeout leaves out the TLS handshake. It has one for each host, and may go through the hosts twice.
        var attempts = _settings.Host!.Contains(',') ? 2 * _settings.Host.Split(',').Length : 1;
        using var deadline = new CancellationTokenSource(_settings.Timeout > 0 ? attempts * _settings.Timeout * 1000 : Timeout.Infinite);
        using var giveUp = deadline.Token.Register(() =>
        {
            Fail(PostgresErrors.Describe(new TimeoutException()));
            Stop();
        });
        await connection.OpenAsync(_stop.Token).ConfigureAwait(false);
        using var begin = new NpgsqlCommand($"BEGIN READ ONLY; SELECT {Backend.Identity}, scale(0::money::numeric)", connection);
        var facts = await begin.ExecuteReaderAsync(_stop.Token).ConfigureAwait(false);
        await using (facts.ConfigureAwait(false))
        {
            await facts.ReadAsync(_stop.Token).ConfigureAwait(false);
            return (new(Backend.SettingsOf(connection, _settings), facts.GetInt32(0), facts.GetDouble(1), facts.GetDouble(2)), facts.GetInt32(3));
        }
    }

    private async Task WatchAsync(Backend backend, CancellationToken cancellationToken)
    {
        try
        {
            await _watch.UntilSilentAsync(backend.AskAsync, cancellationToken).ConfigureAwait(false);
            Fail(WentSilent);
            Stop();
        }
        catch (Exception) when (cancellationToken.IsCancellationRequested)
        {
            // The reading is over.
        }
    }

    /// <summary>Asks for the query's column types, which the statement depends on.</summary>
    private async Task<QueryColumn[]> DescribeAsync(NpgsqlConnection connection, int moneyScale)
    {
        using var describe = new NpgsqlBatch(connection);
        describe.BatchCommands.Add(BoundCommand.Create($"SELECT * FROM {SqlText.AsSubquery(_query.Sql)} AS source", _query.Parameters));
        var description = await describe.ExecuteReaderAsync(CommandBehavior.SchemaOnly, _stop.Token).ConfigureAwait(false);
        await using (description.ConfigureAwait(false))
        {
            _watch.Heard();
            return [.. description.GetColumnSchema().Select(column => QueryColumn.From(column, moneyScale))];
        }
    }

    private async Task ReadRowsAsync(NpgsqlConnection connection, SelectStatement statement)
    {
        // Sent together, so that the server ends the transaction with the last row.
        using var command = new NpgsqlBatch(connection);
        command.BatchCommands.Add(BoundCommand.Create(statement.Sql, [.. _query.Parameters, .. statement.Parameters]));
        command.BatchCommands.Add(new("COMMIT"));
        _unpacker = new(statement.Columns, _settings.Encoding);
        var reader = await command.ExecuteReaderAsync(CommandBehavior.SequentialAccess, _stop.Token).ConfigureAwait(false);
        var packer = _packer = new RowPacker(reader, _watch);
        try
        {
            for (var hasMore = true; hasMore;)
            {
                hasMore = await packer.FillAsync(_stop.Token).ConfigureAwait(false);
                if (packer.HasRows || packer.RowsRead == 0)
                {
                    await PassOnAsync(packer.TakeBatch()).ConfigureAwait(false);
                }
            }

            await reader.NextResultAsync(_stop.Token).ConfigureAwait(false);
        }
        catch
        {
            // Closing the reader would otherwise fetch all the rows that are left.
            await OnOwnThread(command.Cancel).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (packer.HasRows)
            {
                await PassOnAsync(packer.TakeBatch()).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }

            throw;
        }
        finally
        {
            await reader.DisposeAsync().AsTask().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task PassOnAsync(byte[] batch)
    {
        _stop.Token.ThrowIfCancellationRequested();
        _watch.IsListening = false;
        await _batches.AddAsync(batch, _stop.Token).ConfigureAwait(false);
        _watch.IsListening = true;
    }
}
