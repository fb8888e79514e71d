using System.Globalization;
using System.Text.RegularExpressions;

namespace MetaCapi.Delivery.Tests;

/// <summary>Seeded schedules of every fault at once. The sandbox's record of what it stored is the judge.</summary>
public sealed class SimulationTests
{
    private const int SchedulesPerRule = 600;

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
            ["canceled", "FatalReply", "finished", "Invalid", "NotDelivered", "Outage", "Refused", "Setup", "Source", "stopped", "Storage", "Unconfirmed"],
            seen.Order(StringComparer.OrdinalIgnoreCase));
    }

    private static async Task SimulateAsync(BatchRule rule, int seed, HashSet<string> seen)
    {
        var schedule = new FaultSchedule(seed);
        var rows = schedule.Rows;
        var (ending, endsAt) = (schedule.Random.Next(14), schedule.Random.Next(1, 10));
        var (read, settled, ledger) = (0, 0L, new SetLedger());
        using CancellationTokenSource cancel = new(), stop = new();
        Action<long> onRequest = _ => { };
        using var rig = new Rig(schedule.Configure, sandbox =>
        {
            schedule.Configure(sandbox, isMended: () => false);
            (sandbox.BatchRule, sandbox.OnRequest) = (rule, request => onRequest(request.Number));
            sandbox.FaultRates[SandboxFault.Fatal()] = ending == 0 ? 0.1 : 0;
        });
        onRequest = OnRequest;
        OnRequest(0);
        var source = rows.Select(row => ending == 3 && read == endsAt ? throw new IOException("broken") : rows[read++]);
        var options = rig.Recording with { Ledger = ledger, MaxOutage = schedule.MaxOutage, StopToken = stop.Token, OnSettled = seed % 2 == 0 ? null : Settle };

        var (summary, end, error) = await EndOfAsync(rig.Client.SendAsync(source, LeadMapper.Instance, options, cancel.Token));

        var stored = rig.StoredRows;
        var skipped = Rig.Numbers(1, read).Where(row => !rows[row - 1].Consent).ToList();
        var failed = rig.Failures.ToDictionary(row => row.Row, row => row.Kind);
        var delivered = Rig.Numbers(1, read).Except(skipped).Except(failed.Keys).ToHashSet();
        var undercounted = rig.Sandbox.Requests.Where(request => request.Fault?.ToString() == "Undercount" && request.StatusCode == 200).Sum(request => request.EventCount - 1);

        // Whatever is not reported is stored, once; and what is reported as never delivered is not stored.
        Assert.Subset(stored.ToHashSet(), delivered);
        Assert.Equal(stored.Distinct(), stored);
        Assert.DoesNotContain(stored, row => skipped.Contains(row) || (failed.TryGetValue(row, out var kind) && kind is FailureKind.NotDelivered or FailureKind.Invalid));
        Assert.All(
            failed.Where(row => row.Value == FailureKind.Refused), row => Assert.True(schedule.IsAtFault(row.Key, rig.Sandbox), $"Row {row.Key} is blamed."));

        // The stores have all of it, or the error says how much they lack.
        Assert.Equal(failed.Keys.Take(rig.Rejects.Count), rig.Rejects.Select(row => row.Row));
        Assert.Equal(failed.Count - rig.Rejects.Count, CountIn(error, "failed rows? could not be saved"));
        Assert.Equal(delivered.Count - ledger.Keys.Count, CountIn(error, "delivered events? (is|are) not recorded"));
        Assert.InRange(settled, 0, read);

        Assert.Equal((read, skipped.Count), (summary.RowsRead, summary.RowsSkipped));
        Assert.InRange(summary.EventsReceived, delivered.Count, Math.Min(stored.Count, delivered.Count + undercounted));
        Assert.Equal((summary.EventsReceived, summary.EventsFailed), (rig.Results.Sum(result => result.EventsReceived), rig.Results.Sum(result => result.EventsFailed)));
        Assert.True(read == rows.Length || summary.StoppedEarly);
        Assert.InRange(rig.Sandbox.PeakConcurrentRequests, 0, rig.Options.MaxConcurrency);
        seen.UnionWith([end, .. failed.Values.Select(kind => kind.ToString())]);

        void OnRequest(long number)
        {
            schedule.ScriptLastingFault(rig.Sandbox, number);
            switch (number == endsAt ? ending : 0)
            {
                case 1 or 2:
                    _ = (ending == 1 ? cancel : stop).CancelAsync();
                    break;
                case 4:
                    ledger.AddError = new IOException("The disk is full");
                    break;
                case 5:
                    rig.Rejects.Error = new IOException("The disk is full");
                    break;
            }
        }

        ValueTask Settle(Checkpoint checkpoint)
        {
            Assert.Equal(checkpoint.Row, checkpoint.Totals[0].RowsRead);
            settled = checkpoint.Row;
            return ValueTask.CompletedTask;
        }
    }

    private static int CountIn(string error, string what) =>
        Regex.Match(error, $"([0-9]+) {what}") is { Success: true } said ? int.Parse(said.Groups[1].Value, CultureInfo.InvariantCulture) : 0;

    private static async Task<(SendSummary Summary, string End, string Error)> EndOfAsync(Task<SendSummary> sending)
    {
        try
        {
            var summary = await sending.WaitAsync(TimeSpan.FromMinutes(2));
            return (summary, summary.StoppedEarly ? "stopped" : "finished", "");
        }
        catch (CapiException error) when (error.Cause != StopCause.Callback)
        {
            return (error.Summary, error.Cause.ToString(), error.Message);
        }
        catch (SendCanceledException canceled)
        {
            return (canceled.Summary, "canceled", "");
        }
    }
}
