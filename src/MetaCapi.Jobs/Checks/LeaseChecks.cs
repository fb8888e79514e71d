using System.Diagnostics;
using static MetaCapi.Jobs.Checks.StoreCheck;

namespace MetaCapi.Jobs.Checks;

/// <summary>A store's clock cannot be set from outside, so two of these wait for a short lease to lapse.</summary>
internal sealed class LeaseChecks(Func<IJobStore, IEventOutbox> outboxOf)
{
    private static readonly TimeSpan Brief = TimeSpan.FromMilliseconds(300);
    private static readonly TimeSpan Lasting = TimeSpan.FromMinutes(10);
    private static readonly TimeSpan LongestLapse = TimeSpan.FromSeconds(3);

    public StoreCheck[] All =>
    [
        new("One drain at a time has a pixel's lease", ExcludesAsync),
        new("A lease lapses, and its old holder learns of that", LapsesAsync),
        new("A renewal extends a lease", RenewsAsync),
    ];

    private static async Task<IOutboxLease?> TryTakeAsync(StoreHandles handles, IEventOutbox outbox, string pixelId, TimeSpan duration) =>
        handles.Own(await outbox.TryLeaseAsync(pixelId, duration).ConfigureAwait(false));

    private static async Task<IOutboxLease> TakeAsync(StoreHandles handles, IEventOutbox outbox, string pixelId, TimeSpan duration) =>
        await TryTakeAsync(handles, outbox, pixelId, duration).ConfigureAwait(false) ?? throw new StoreCheckFailure("A lease that nobody holds was refused.");

    private async Task<IEventOutbox[]> OpenTwoAsync(StoreHandles handles) => [.. (await handles.OpenTwoAsync().ConfigureAwait(false)).Select(outboxOf)];

    private async Task ExcludesAsync(StoreHandles handles)
    {
        var outboxes = await OpenTwoAsync(handles).ConfigureAwait(false);
        var leases = new IOutboxLease?[6];
        await AtOnceAsync(leases.Length, async drain => leases[drain] = await TryTakeAsync(handles, outboxes[drain % 2], "201", Lasting).ConfigureAwait(false))
            .ConfigureAwait(false);
        var granted = leases.OfType<IOutboxLease>().ToList();
        Require(granted.Count == 1, $"{granted.Count} of {leases.Length} drains got it.");
        Require(await granted[0].RenewAsync().ConfigureAwait(false), "Its holder could not renew it.");
        Require(await TryTakeAsync(handles, outboxes[1], "202", Lasting).ConfigureAwait(false) is not null, "It kept a drain off another pixel.");

        await granted[0].DisposeAsync().ConfigureAwait(false);
        Require(await TryTakeAsync(handles, outboxes[1], "201", Lasting).ConfigureAwait(false) is not null, "It was not free once it was disposed.");
    }

    private async Task LapsesAsync(StoreHandles handles)
    {
        var outboxes = await OpenTwoAsync(handles).ConfigureAwait(false);
        var old = await TakeAsync(handles, outboxes[0], "203", Brief).ConfigureAwait(false);
        var start = Stopwatch.GetTimestamp();
        IOutboxLease? next = null;
        for (var isOverdue = false; next is null;)
        {
            Require(!isOverdue, "A lease of 300 milliseconds was still held after 3 seconds.");
            await Task.Delay(Brief / 3).ConfigureAwait(false);
            isOverdue = Stopwatch.GetElapsedTime(start) > LongestLapse;
            next = await TryTakeAsync(handles, outboxes[1], "203", Lasting).ConfigureAwait(false);
        }

        await next.DisposeAsync().ConfigureAwait(false);
        Require(!await old.RenewAsync().ConfigureAwait(false), "It was renewed though another drain had held it meanwhile.");
        var last = await TakeAsync(handles, outboxes[1], "203", Lasting).ConfigureAwait(false);
        await old.DisposeAsync().ConfigureAwait(false);
        Require(await last.RenewAsync().ConfigureAwait(false), "Disposing it freed the lease of a later holder.");
    }

    private async Task RenewsAsync(StoreHandles handles)
    {
        var outboxes = await OpenTwoAsync(handles).ConfigureAwait(false);
        var lease = await TakeAsync(handles, outboxes[0], "204", Brief).ConfigureAwait(false);
        await Task.Delay(Brief * 1.1).ConfigureAwait(false);

        // A store may refuse to renew a lapsed lease, and on a busy machine the renewed one may lapse too. Neither is a fault.
        var start = Stopwatch.GetTimestamp();
        var isRenewed = await lease.RenewAsync().ConfigureAwait(false);
        var isTaken = await TryTakeAsync(handles, outboxes[1], "204", Lasting).ConfigureAwait(false) is not null;
        Require(!(isRenewed && isTaken && Stopwatch.GetElapsedTime(start) < Brief * 0.9), "Another drain got it right after it was renewed.");
    }
}
