using System.Data.Common;
using System.Globalization;
using MetaCapi;
using MetaCapi.Sqlite;

namespace Worker;

[CapiMapper<DbDataReader>("store-purchase.capi.yaml")]
public sealed partial class OrderMapper;

/// <summary>Sends new orders at an interval. The watermark spares reading old orders, and the ledger spares resending those of a round that was cut short.</summary>
public sealed partial class OrderSender(
    DbDataSource database, CapiClient client, StateFile state, RejectFile rejects, IConfiguration configuration, IHostApplicationLifetime lifetime, ILogger<OrderSender> logger)
    : BackgroundService
{
    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(configuration.GetValue("Interval", TimeSpan.FromSeconds(10)));
        try
        {
            do
            {
                LogRound(await SendNewOrdersAsync(stoppingToken));
            }
            while (!configuration.GetValue<bool>("Once") && await timer.WaitForNextTickAsync(stoppingToken));
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            // The host logs the error and stops, but would report success.
            Environment.ExitCode = 1;
            throw;
        }

        lifetime.StopApplication();
    }

    private async Task<SendSummary> SendNewOrdersAsync(CancellationToken stoppingToken)
    {
        // Ids serve as the watermark because SQLite commits them in order. With concurrent writers, start a little before it.
        var after = long.Parse(await state.GetWatermarkAsync("orders", stoppingToken) ?? "0", CultureInfo.InvariantCulture);
        await using var newest = database.CreateCommand("SELECT coalesce(max(id), 0) FROM orders");
        var last = (long)(await newest.ExecuteScalarAsync(stoppingToken))!;
        await using var query = database.CreateCommand($"SELECT receipt, paid_at, email, phone, total_cents FROM orders WHERE id > {after} AND id <= {last} ORDER BY id");

        await using var reader = await query.ExecuteReaderAsync(stoppingToken);
        var options = new SendOptions { Ledger = state.Ledger, Rejects = rejects, StopToken = stoppingToken };
        var summary = await client.SendAsync(reader.AsRows(CancellationToken.None), new OrderMapper(), options, CancellationToken.None);
        if (!summary.StoppedEarly)
        {
            // Every row is now delivered, skipped or in the rejects.
            await state.SetWatermarkAsync("orders", last.ToString(CultureInfo.InvariantCulture), CancellationToken.None);
        }

        foreach (var finding in summary.Findings)
        {
            LogFinding(finding);
        }

        return summary;
    }

    [LoggerMessage(LogLevel.Information, "{Summary}")]
    private partial void LogRound(SendSummary summary);

    [LoggerMessage(LogLevel.Warning, "Finding: {Finding}")]
    private partial void LogFinding(Finding finding);
}
