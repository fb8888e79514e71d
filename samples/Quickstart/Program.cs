using System.Text.Json;
using MetaCapi;
using MetaCapi.Testing;
using Quickstart;

return args switch
{
    [] => await SendDemoAsync(),
    ["--send-to-meta", var path] => await SendOwnFileAsync(path),
    _ => Refuse("Run this with no arguments for the demo, or with --send-to-meta ORDERS.csv to send your own file."),
};

static async Task<int> SendDemoAsync()
{
    await using var sandbox = await CapiSandbox.StartAsync();
    var exitCode = await SendAsync(OrderFile.ReadDemo(), new CapiOptions { PixelId = "1234567890", AccessToken = "demo", Endpoint = sandbox.Endpoint });

    Console.WriteLine("\nThe first event, as the local sandbox stored it:");
    using var output = Console.OpenStandardOutput();
    using var json = new Utf8JsonWriter(output, new JsonWriterOptions { Indented = true });
    sandbox.Events[0].Json.WriteTo(json);
    json.Flush();
    Console.WriteLine();
    return exitCode;
}

static async Task<int> SendOwnFileAsync(string path)
{
    if (Environment.GetEnvironmentVariable("META_PIXEL_ID") is not { Length: > 0 } pixelId || Environment.GetEnvironmentVariable("META_ACCESS_TOKEN") is not { Length: > 0 } token)
    {
        return Refuse("Set META_PIXEL_ID and META_ACCESS_TOKEN to send to Meta.");
    }

    List<Order> orders;
    try
    {
        orders = OrderFile.Read(path);
    }
    catch (Exception error) when (error is IOException or UnauthorizedAccessException or InvalidDataException or KeyNotFoundException)
    {
        // The reader's own message may quote a customer's row.
        return Refuse($"{path} cannot be read ({error.GetType().Name}). It must be a CSV file with the columns {File.ReadLines(OrderFile.DemoPath).First()}.");
    }

    var demoIds = OrderFile.Read(OrderFile.DemoPath).Select(order => order.OrderId).ToHashSet();
    return orders.Exists(order => demoIds.Contains(order.OrderId))
        ? Refuse($"{path} holds the demo's made-up orders, which would count as real purchases. Name a file of your own.")
        : await SendAsync(orders, new CapiOptions { PixelId = pixelId, AccessToken = token });
}

static async Task<int> SendAsync(List<Order> orders, CapiOptions options)
{
    try
    {
        using var client = new CapiClient(options);
        var summary = await client.SendAsync(orders, new PurchaseMapper(), new SendOptions { OnBatch = Print });
        Console.WriteLine(summary);
        foreach (var key in summary.MatchKeys)
        {
            Console.WriteLine($"  {key.Key,-18} in {key.Events} events, {key.Unusable} unusable");
        }

        foreach (var finding in summary.Findings)
        {
            Console.WriteLine(finding);
        }

        return summary is { EventsFailed: 0, Findings: [] } ? 0 : 1;
    }
    catch (Exception error) when (error is ArgumentException or CapiException)
    {
        Console.Error.WriteLine(error.Message);
        return error is CapiException ? 3 : 2;
    }
}

static void Print(BatchResult batch)
{
    Console.WriteLine($"Batch: {batch.Status}, {batch.EventsReceived} received, {batch.EventsFailed} failed");
    foreach (var failure in batch.Failures)
    {
        Console.WriteLine($"  {failure}");
    }
}

static int Refuse(string message)
{
    Console.Error.WriteLine(message);
    return 2;
}
