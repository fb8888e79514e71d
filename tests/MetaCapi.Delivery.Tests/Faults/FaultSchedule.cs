namespace MetaCapi.Delivery.Tests;

/// <summary>One seed's rows and faults: passing ones at random, bad events, and a stretch of requests that all meet an outage or the setup.</summary>
internal sealed class FaultSchedule
{
    private static readonly SandboxFault[] PassingFaults =
    [
        SandboxFault.Throttle(), SandboxFault.Throttle(TimeSpan.FromMinutes(3)), SandboxFault.Transient(), SandboxFault.Transient().AfterStoring(),
        SandboxFault.Html(502), SandboxFault.Html(504).AfterStoring(), SandboxFault.Html(200), SandboxFault.Html(413), SandboxFault.Undercount(),
        SandboxFault.CutBeforeStoring(), SandboxFault.CutAfterStoring(), SandboxFault.CutMidReply(), SandboxFault.Error(21009), SandboxFault.Error(368),
    ];

    private static readonly SandboxFault[] LastingFaults =
    [
        SandboxFault.Html(503), SandboxFault.Transient(), SandboxFault.CutBeforeStoring(), SandboxFault.ThrottleAccount(TimeSpan.FromMinutes(20)),
        SandboxFault.NoWhatsAppAccount(), SandboxFault.PageNotLinked(), SandboxFault.InvalidParameter(),
    ];

    // A subcode that nobody has reported, so that only its neighbours can show an event to be at fault.
    private static readonly SandboxFault UnclearRefusal = SandboxFault.Error(100, 2804999);

    private readonly int _seed;
    private readonly HashSet<long> _refused, _refusedUnclearly, _crashTheServer;

    public FaultSchedule(int seed)
    {
        (_seed, Random) = (seed, new Random(seed));
        Rows = [.. Rig.Leads(Random.Next(1, 60)).Select(row => Random.Next(20) switch
        {
            0 => row with { Consent = false },
            1 => row with { Email = "n/a" },
            2 => row with { Time = Rig.Now - (7 * 86400) + 100 },
            3 or 4 => row.AsMessage(),
            _ => row,
        })];
        (_refused, _refusedUnclearly, _crashTheServer) = (SomeRows(0, 0.02, 0.2, 1), SomeRows(0, 0, 0.05, 0.3), SomeRows(0, 0, 0, 0.03));
        MaxOutage = Random.Next(2) == 0 ? TimeSpan.FromMinutes(Random.Next(1, 10)) : null;
    }

    public Random Random { get; }

    public Lead[] Rows { get; }

    public TimeSpan? MaxOutage { get; }

    /// <summary>Whether the sandbox has a reason of the event's own to refuse it, or refused it alone as too large.</summary>
    public bool IsAtFault(long row, CapiSandbox sandbox) => _refused.Contains(row) || _refusedUnclearly.Contains(row)
        || sandbox.Requests.Any(request => request is { StatusCode: 413, Events: [var only] } && Rig.RowOf(only) == row);

    public void Configure(CapiOptions client) => (client.BatchSize, client.MaxConcurrency, client.MaxRetries, client.MaxThrottleRetries) =
        (Random.Next(1, 50), Random.Next(1, 5), Random.Next(4), Random.Next(3));

    public void Configure(SandboxOptions sandbox, Func<bool> isMended)
    {
        (sandbox.Seed, sandbox.RefuseEvent) = (_seed, json => _refused.Contains(Rig.RowOf(json)));
        sandbox.FaultForEvent = json => Rig.RowOf(json) switch
        {
            _ when isMended() => SandboxFault.None(),
            var row when _crashTheServer.Contains(row) => SandboxFault.Transient(),
            var row when _refusedUnclearly.Contains(row) => UnclearRefusal,
            _ => null,
        };
        var intensity = Random.NextDouble() * 0.9 / PassingFaults.Length;
        Array.ForEach(PassingFaults, fault => sandbox.FaultRates[fault] = Random.Next(2) * intensity);
    }

    /// <summary>Is told of the start and of each request. In half of the schedules, a lasting fault follows one of the first few.</summary>
    public void ScriptLastingFault(CapiSandbox sandbox, long requestNumber)
    {
        var random = new Random(_seed + 1);
        var (isDrawn, start, length) = (random.Next(2) == 0, random.Next(6), random.Next(1, 80));
        if (isDrawn && requestNumber == start)
        {
            sandbox.Enqueue(Enumerable.Repeat(random.GetItems(LastingFaults, 1)[0], length));
        }
    }

    private HashSet<long> SomeRows(params double[] shares)
    {
        var share = Random.GetItems(shares, 1)[0];
        return [.. Rig.Numbers(1, Rows.Length).Where(_ => Random.NextDouble() < share)];
    }
}
