using MetaCapi;
using MetaCapi.Hosting;
using MetaCapi.Sqlite;
using Samples;
using Shop;

var builder = WebApplication.CreateBuilder(args);
builder.Logging.AddFilter("Microsoft.AspNetCore", LogLevel.Warning);
await using var sandbox = await DemoSandbox.StartUnlessConfiguredAsync(builder.Configuration);

// Demo events get a folder of their own, so that a later run with a real token never finds them in its outbox.
var folder = Directory.CreateDirectory(Path.Combine(builder.Configuration["DataFolder"] ?? AppContext.BaseDirectory, sandbox is null ? "" : "demo")).FullName;

builder.Services.AddSingleton(_ => StateFile.Open(Path.Combine(folder, "state.db")));
builder.Services.AddSingleton(_ => new RejectFile(Path.Combine(folder, "rejects.jsonl")));
builder.Services.AddMetaCapi(builder.Configuration.GetSection("MetaCapi"))
    .UseOutbox(services => services.GetRequiredService<StateFile>().Outbox)
    .UseRejects(services => services.GetRequiredService<RejectFile>());
builder.Services.AddHealthChecks().AddMetaCapi();

var app = builder.Build();
app.MapHealthChecks("/health");
app.MapGet("/", () => Results.Content(StorePage.Html, "text/html"));
app.MapPost("/checkout", async (Checkout checkout, HttpRequest request, CapiQueue queue) =>
{
    var orderId = $"O-{Guid.CreateVersion7():N}";
    var purchase = new Purchase(orderId, DateTimeOffset.UtcNow, checkout.Email, 39.90m, checkout.Consent, request.GetBrowserInfo());
    await queue.EnqueueAsync(purchase, new PurchaseMapper());
    return Results.Ok(new { orderId });
});

await app.RunAsync();
