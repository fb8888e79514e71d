using System.Globalization;
using MetaCapi;
using MetaCapi.CrashTarget;
using MetaCapi.Sqlite;

if (args is not [("ledger" or "fill" or "drain") and var job, var endpoint, var statePath, var rowCount, var eventTime])
{
    Console.Error.WriteLine("Usage: ledger|fill|drain ENDPOINT STATE_FILE ROWS EVENT_TIME");
    return 2;
}

var rows = Lead.Many(int.Parse(rowCount, CultureInfo.InvariantCulture), long.Parse(eventTime, CultureInfo.InvariantCulture));
using var state = StateFile.Open(statePath);
using var client = new CapiClient(new CapiOptions { PixelId = "1234567890", AccessToken = "crash-test", Endpoint = new Uri(endpoint), BatchSize = 50, MaxConcurrency = 3 });
if (job == "fill")
{
    // Each printed number is a promise that so many events are safe.
    using var batch = new EventBatch();
    var stored = 0;
    foreach (var page in rows.Chunk(10))
    {
        batch.Clear();
        stored += page.Count(row => batch.TryAdd(LeadMapper.Instance, row, out _));
        await state.Outbox.AddAsync("1234567890", batch);
        Console.WriteLine(stored);
    }

    return 0;
}

var summary = job == "ledger"
    ? await client.SendAsync(rows, LeadMapper.Instance, new SendOptions { Ledger = state.Ledger })
    : await client.DrainAsync(state.Outbox);
return summary.EventsFailed == 0 ? 0 : 1;
