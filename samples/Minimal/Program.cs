using MetaCapi;
using Shop;

// The least that sends an event. The order is made up, so it goes only to a sandbox: run `metacapi sandbox` and pass its address.
if (args is not [var address] || !Uri.TryCreate(address, UriKind.Absolute, out var sandbox) || !sandbox.IsLoopback)
{
    Console.Error.WriteLine("Pass the address of a local sandbox, such as http://127.0.0.1:8080.");
    return 2;
}

Order[] orders = [new(Guid.NewGuid().ToString(), " Buyer@Example.com", 59.90m, "USD", DateTimeOffset.UtcNow)];

using var client = new CapiClient(new CapiOptions { PixelId = "1234567890", AccessToken = "token", Endpoint = sandbox });
SendSummary summary = await client.SendAsync(orders, new PurchaseMapper());
Console.WriteLine(summary); // 1 rows read: 1 received, 0 failed, 0 skipped
return summary is { EventsFailed: 0, Findings: [] } ? 0 : 1;
