using MetaCapi;
using MetaCapi.Etl;
using OwnSource;

// Each run adds a made-up sale to the log and sends only that one, so it goes only to a sandbox: run `metacapi sandbox` and pass its address.
if (args is not [var address] || !Uri.TryCreate(address, UriKind.Absolute, out var sandbox) || !sandbox.IsLoopback)
{
    Console.Error.WriteLine("In this folder, pass the address of a local sandbox, such as http://127.0.0.1:8080.");
    return 2;
}

await File.AppendAllTextAsync("till.log", $"{Guid.NewGuid()}|{DateTime.UtcNow:O}|buyer@example.com|59.90\n");

Job job = Job.LoadWith("till.job.yaml", new JobSettings { Sources = new Dictionary<string, IRowSource> { ["till"] = new TillLog("till.log") } });
JobSummary summary = await job.RunAsync(new JobOptions { Client = new CapiOptions { AccessToken = "token", Endpoint = sandbox } });
Console.WriteLine($"{summary.Total}. The position is {summary.Watermark}.");
return summary.Total.EventsFailed == 0 ? 0 : 1;
