using MetaCapi.Testing;

namespace MetaCapi.OldProgram;

/// <summary>A client and an in-process sandbox on a stopped clock, so that expected times can be literals.</summary>
internal sealed class Rig : IDisposable
{
    public const string PixelId = "1234567890";
    public const long EventSeconds = 1772445600;

    public static readonly DateTimeOffset EventTime = new(2026, 3, 2, 10, 0, 0, TimeSpan.Zero);
    public static readonly TimeProvider Clock = new StoppedClock();

    private readonly CapiSandbox _sandbox = new(new SandboxOptions { TimeProvider = Clock });
    private readonly HttpClient _http;

    public Rig()
    {
        _http = new HttpClient(_sandbox.CreateHandler());
        Client = new CapiClient(new CapiOptions { PixelId = PixelId, AccessToken = "token", Endpoint = _sandbox.Endpoint, TimeProvider = Clock }, _http);
    }

    public CapiClient Client { get; }

    /// <summary>Sends the rows, of which one must become the expected event and the others be skipped.</summary>
    public static async Task ExpectEventAsync<TRow>(IEnumerable<TRow> rows, IEventMapper<TRow> mapper, string expected, long skipped = 0)
    {
        using var rig = new Rig();
        var failures = new List<FailedRow>();
        var summary = await rig.Client.SendAsync(rows, mapper, new SendOptions { OnBatch = batch => failures.AddRange(batch.Failures) });

        Expect.Equal("", string.Join("; ", failures), "Failed rows");
        Expect.Equal(skipped, summary.RowsSkipped, "Skipped rows");
        Expect.Equal(1, summary.EventsReceived, "Received events");
        rig.ExpectOnlyEvent(expected);
    }

    public void ExpectOnlyEvent(string expected)
    {
        Expect.Equal(1, _sandbox.EventCount + _sandbox.DuplicateCount, "Events that reached the sandbox");
        Expect.Json(expected, _sandbox.Events[0].Json);
    }

    public void Dispose()
    {
        Client.Dispose();
        _http.Dispose();
        _sandbox.Dispose();
    }

    private sealed class StoppedClock : TimeProvider
    {
        public override DateTimeOffset GetUtcNow() => EventTime.AddHours(2);
    }
}
