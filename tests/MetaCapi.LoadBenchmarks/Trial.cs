using System.Diagnostics;
using System.Text.Json;
using MetaCapi.Sqlite;

namespace MetaCapi.LoadBenchmarks;

internal sealed record Measurement(double Seconds, long PeakBytes);

/// <summary>One send, in a process of its own so that its peak memory is the client's alone.</summary>
internal sealed record Trial(int Rows, int WarmUpRows, int Concurrency, int LatencyMilliseconds, string? StatePath = null)
{
    public const int BatchSize = 1000;

    public async Task<Measurement> MeasureAsync()
    {
        await using var sink = await Sink.StartAsync(TimeSpan.FromMilliseconds(LatencyMilliseconds));
        string[] arguments = [typeof(Trial).Assembly.Location, "send", sink.Endpoint, JsonSerializer.Serialize(this)];
        using var sender = Process.Start(new ProcessStartInfo("dotnet", arguments) { RedirectStandardOutput = true })!;
        var output = await sender.StandardOutput.ReadToEndAsync();
        await sender.WaitForExitAsync();
        return sender.ExitCode == 0 && sink.EventCount == Rows + WarmUpRows
            ? JsonSerializer.Deserialize<Measurement>(output)!
            : throw new InvalidOperationException($"The sender ended with code {sender.ExitCode}, and {sink.EventCount} of {Rows + WarmUpRows} events arrived.");
    }

    public async Task<Measurement> SendAsync(Uri endpoint)
    {
        using var client = new CapiClient(new CapiOptions { PixelId = "1234567890", AccessToken = "load", Endpoint = endpoint, BatchSize = BatchSize, MaxConcurrency = Concurrency });
        await client.SendAsync(Order.Stream(WarmUpRows), new OrderMapper());

        using var state = StatePath is null ? null : StateFile.Open(StatePath);
        var clock = Stopwatch.StartNew();
        var summary = await client.SendAsync(Order.Stream(Rows), new OrderMapper(), new SendOptions { Ledger = state?.Ledger });
        var seconds = clock.Elapsed.TotalSeconds;

        using var self = Process.GetCurrentProcess();
        return summary.EventsReceived == Rows ? new Measurement(seconds, self.PeakWorkingSet64) : throw new InvalidOperationException(summary.ToString());
    }
}
