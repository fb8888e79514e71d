using MetaCapi;
using MetaCapi.Sqlite;
using Microsoft.Data.Sqlite;
using Samples;
using Worker;

var builder = Host.CreateApplicationBuilder(args);
await using var sandbox = await DemoSandbox.StartUnlessConfiguredAsync(builder.Configuration);

// Demo orders get a folder of their own, so that a later run with a real token never sends them.
var folder = Directory.CreateDirectory(Path.Combine(builder.Configuration["DataFolder"] ?? AppContext.BaseDirectory, sandbox is null ? "" : "demo")).FullName;
await using var database = SqliteFactory.Instance.CreateDataSource(new SqliteConnectionStringBuilder { DataSource = Path.Combine(folder, "orders.db") }.ToString());
if (sandbox is not null)
{
    await DemoOrders.AddAsync(database);
}

builder.Services.AddSingleton(database);
builder.Services.AddSingleton(_ => StateFile.Open(Path.Combine(folder, "state.db")));
builder.Services.AddSingleton(_ => new RejectFile(Path.Combine(folder, "rejects.jsonl")));
builder.Services.AddMetaCapi(builder.Configuration.GetSection("MetaCapi"));
builder.Services.AddHostedService<OrderSender>();

await builder.Build().RunAsync();
