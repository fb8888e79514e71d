namespace MetaCapi.Delivery.Tests;

/// <summary>Seeded schedules of every fault at once. The sandbox's record of what it stored is the judge.</summary>
public sealed class SimulationTests
{
    private const int SchedulesPerRule = 600;

    private static readonly SandboxFault[] Faults =
    [
        SandboxFault.Throttle(), SandboxFault.Throttle(TimeSpan.FromMinutes(3)), SandboxFault.Transient(), SandboxFault.Transient().AfterStoring(),
        SandboxFault.Html(502), SandboxFault.Html(504).AfterStoring(), SandboxFault.Html(200), SandboxFault.Html(413), SandboxFault.Undercount(),
        SandboxFault.CutBeforeStoring(), SandboxFault.CutAfterStoring(), SandboxFault.CutMidReply(), SandboxFault.Error(21009), SandboxFault.Error(368),
    ];

    [Theory]
    [InlineData(BatchRule.RefuseAll)]
    [InlineData(BatchRule.KeepValid)]
    public async Task Every_row_is_stored_or_reported_and_the_counts_add_up(BatchRule rule)
    {
        var seen = new HashSet<string>();
        for (var seed = 0; seed < SchedulesPerRule; seed++)
        {
            try
            {
                await SimulateAsync(rule, seed + (SchedulesPerRule * (int)rule), seen);
            }
            catch (Exception error)
            {
                throw new InvalidOperationException($"Schedule {seed} under {rule} failed.", error);
            }
        }

        Assert.Equal(
            ["canceled", "FatalReply", "finished", "Invalid", "NotDelivered", "Refused", "Source", "stopped", "Unconfirmed"],
            seen.Order(StringComparer.OrdinalIgnoreCase));
    }

    private static async Task SimulateAsync(BatchRule rule, int seed, HashSet<string> seen)
    {
        var random = new Random(seed);
        var rows = Rig.Leads(random.Next(1, 60)).Select(row => random.Next(20) switch
        {
            0 => row with { Consent = false },
            1 => row with { Email = "n/a" },
            2 => row with { Time = Rig.Now - (7 * 86400) + 100 },
            3 or 4 => row.AsMessage(),
            _ => row,
        }).ToArray();
        var badShare = random.GetItems([0, 0.02, 0.2, 1], 1)[0];
        var bad = Rig.Numbers(1, rows.Length).Where(_ => random.NextDouble() < badShare).ToHashSet();
        var (ending, endsAt) = (random.Next(12), random.Next(1, 10));
        using CancellationTokenSource cancel = new(), stop = new();
        using var rig = new Rig(
            options => (options.BatchSize, options.MaxConcurrency, options.MaxRetries, options.MaxThrottleRetries) = (random.Next(1, 50), random.Next(1, 5), random.Next(4), random.Next(3)),
            sandbox =>
            {
                (sandbox.Seed, sandbox.BatchRule, sandbox.RefuseEvent) = (seed, rule, json => bad.Contains(Rig.RowOf(json)));
                var intensity = random.NextDouble() * 0.9 / Faults.Length;
                Array.ForEach(Faults, fault => sandbox.FaultRates[fault] = random.Next(2) * intensity);
                sandbox.FaultRates[SandboxFault.Fatal()] = ending == 0 ? 0.1 : 0;
                sandbox.OnRequest = request => _ = request.Number != endsAt ? null : ending == 1 ? cancel.CancelAsync() : ending == 2 ? stop.CancelAsync() : null;
            });
        var (read, settled, ledger) = (0, 0L, new SetLedger());
        var source = rows.Select(row => ending == 3 && read == endsAt ? throw new IOException("broken") : rows[read++]);
        var options = rig.Recording with { Ledger = ledger, StopToken = stop.Token, OnSettled = seed % 2 == 0 ? null : Settle };

        var (summary, end) = await EndOfAsync(rig.Client.SendAsync(source, LeadMapper.Instance, options, cancel.Token));

        var stored = rig.StoredRows;
        var skipped = Rig.Numbers(1, read).Where(row => !rows[row - 1].Consent).ToList();
        var failed = rig.Failures.ToDictionary(row => row.Row, row => row.Kind);
        var delivered = Rig.Numbers(1, read).Except(skipped).Except(failed.Keys).ToHashSet();
        var undercounted = rig.Sandbox.Requests.Where(request => request.Fault?.ToString() == "Undercount" && request.StatusCode == 200).Sum(request => request.EventCount - 1);

        // Whatever is not reported is stored, once; and what is reported as never delivered is not stored.
        Assert.Subset(stored.ToHashSet(), delivered);
        Assert.Equal(stored.Distinct(), stored);
        Assert.DoesNotContain(stored, row => skipped.Contains(row) || (failed.TryGetValue(row, out var kind) && kind is FailureKind.NotDelivered or FailureKind.Invalid));
        Assert.Equal(failed.Keys, rig.Rejects.Select(row => row.Row));
        Assert.Equal(delivered.Count, ledger.Keys.Count);
        Assert.InRange(settled, 0, read);

        Assert.Equal((read, skipped.Count), (summary.RowsRead, summary.RowsSkipped));
        Assert.InRange(summary.EventsReceived, delivered.Count, Math.Min(stored.Count, delivered.Count + undercounted));
        Assert.Equal((summary.EventsReceived, summary.EventsFailed), (rig.Results.Sum(result => result.EventsReceived), rig.Results.Sum(result => result.EventsFailed)));
        Assert.True(read == rows.Length || summary.StoppedEarly);
        Assert.InRange(rig.Sandbox.PeakConcurrentRequests, 0, rig.Options.MaxConcurrency);
        seen.UnionWith([end, .. failed.Values.Select(kind => kind.ToString())]);

        ValueTask Settle(Checkpoint checkpoint)
        {
            Assert.Equal(checkpoint.Row, checkpoint.Totals[0].RowsRead);
            settled = checkpoint.Row;
            return ValueTask.CompletedTask;
        }
    }

    private static async Task<(SendSummary Summary, string End)> EndOfAsync(Task<SendSummary> sending)
    {
        try
        {
            var summary = await sending.WaitAsync(TimeSpan.FromMinutes(2));
            return (summary, summary.StoppedEarly ? "stopped" : "finished");
        }
        catch (CapiException error) when (error.Cause is StopCause.FatalReply or StopCause.Source)
        {
            return (error.Summary, error.Cause.ToString());
        }
        catch (SendCanceledException canceled)
        {
            return (canceled.Summary, "canceled");
        }
    }
}
