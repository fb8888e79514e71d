using System.Globalization;
using MetaCapi;
using MetaCapi.CrashTarget;
using MetaCapi.Hosting;
using MetaCapi.Sqlite;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

if (args is not [("ledger" or "fill" or "drain" or "host" or "replica") and var job, var endpoint, var statePath, var rowCount, var eventTime])
{
    Console.Error.WriteLine("Usage: ledger|fill|drain|host|replica ENDPOINT STATE_FILE ROWS EVENT_TIME");
    return 2;
}

var rows = Lead.Many(int.Parse(rowCount, CultureInfo.InvariantCulture), long.Parse(eventTime, CultureInfo.InvariantCulture));
using var state = StateFile.Open(statePath);
if (job is "host" or "replica")
{
    // As apps that scan their assemblies do. It must work here, where ASP.NET Core is not loaded.
    _ = typeof(CapiQueue).Assembly.GetTypes();

    var builder = Host.CreateEmptyApplicationBuilder(null);
    builder.Services.AddMetaCapi(Configure).UseOutbox(_ => state.Outbox).ConfigureQueue(queue => queue.FlushInterval = TimeSpan.FromMilliseconds(50));
    using var host = builder.Build();
    await host.StartAsync();
    if (job == "replica")
    {
        // Left to its own intervals until its standard input ends.
        Console.WriteLine("started");
        await Console.In.ReadToEndAsync();
    }

    var flushed = await host.Services.GetRequiredService<CapiQueue>().FlushAsync();
    await host.StopAsync();
    return flushed ? 0 : 1;
}

var options = new CapiOptions();
Configure(options);
using var client = new CapiClient(options);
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

void Configure(CapiOptions capi) =>
    (capi.PixelId, capi.AccessToken, capi.Endpoint, capi.BatchSize, capi.MaxConcurrency) = ("1234567890", "crash-test", new Uri(endpoint), 50, 3);
