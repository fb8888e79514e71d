using Events;
using MetaCapi;
using MetaCapi.Testing;

await using var sandbox = await CapiSandbox.StartAsync();
using var client = new CapiClient(new CapiOptions { PixelId = "1234567890", AccessToken = "demo", Endpoint = sandbox.Endpoint });
var now = DateTimeOffset.UtcNow;

bool[] accepted =
[
    await SendAsync("web", WebOrder.Example(now), new WebOrderMapper()),
    await SendAsync("app", AppSubscription.Example(now), new AppSubscriptionMapper()),
    await SendAsync("offline", StoreSale.Example(now), new StoreSaleMapper()),
    await SendAsync("CRM lead", LeadChange.Example(now), new LeadChangeMapper()),
    await SendAsync("messaging", ChatOrder.Example(now), new ChatOrderMapper()),
];
return accepted.Contains(false) ? 1 : 0;

async Task<bool> SendAsync<TRow>(string kind, TRow row, IEventMapper<TRow> mapper)
{
    var results = client.StreamAsync([row], mapper);
    var result = await results.SingleAsync();
    var isAccepted = result.Status == BatchStatus.Success;
    Console.WriteLine(isAccepted ? $"{kind}: accepted\n  {sandbox.Events[^1]}" : $"{kind}: refused\n  {result.ErrorMessage}");
    foreach (var note in isAccepted ? sandbox.Requests[^1].Messages : [])
    {
        Console.WriteLine($"  note: {note}");
    }

    foreach (var finding in results.Summary.Findings)
    {
        Console.WriteLine($"  finding: {finding}");
    }

    return isAccepted;
}
