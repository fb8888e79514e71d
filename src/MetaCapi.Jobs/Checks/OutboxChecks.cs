using System.Collections;
using System.Runtime.InteropServices;
using System.Text;
using static MetaCapi.Jobs.Checks.StoreCheck;

namespace MetaCapi.Jobs.Checks;

internal sealed class OutboxChecks(Func<IJobStore, IEventOutbox> outboxOf)
{
    public StoreCheck[] All =>
    [
        new("The outbox gives events unchanged, oldest first", KeepsOrderAsync),
        new("The outbox keeps pixels apart", KeepsPixelsApartAsync),
        new("The outbox removes events, and never uses an id again", RemovesAsync),
        new("The outbox stores all events or none", AddsAllOrNoneAsync),
        new("A reader that follows the outbox's ids misses no event", StrandsNothingAsync),
    ];

    private static ReadOnlyMemory<byte>[] Events(int first, int count) =>
        [.. Enumerable.Range(first, count).Select(number => (ReadOnlyMemory<byte>)Encoding.UTF8.GetBytes($$"""{"n": {{number}},  "city":"Köln"}"""))];

    private static bool Hold(IEnumerable<OutboxEvent> stored, IEnumerable<ReadOnlyMemory<byte>> events) =>
        stored.Select(one => Convert.ToHexString(one.Json.Span)).SequenceEqual(events.Select(json => Convert.ToHexString(json.Span)));

    private static ValueTask<IReadOnlyList<OutboxEvent>> ReadAllAsync(IEventOutbox outbox, string pixelId) => outbox.ReadAsync(pixelId, 0, 10_000);

    private async Task KeepsOrderAsync(StoreHandles handles)
    {
        var outbox = outboxOf(await handles.OpenAsync().ConfigureAwait(false));
        var reused = Events(1, 20);
        await outbox.AddAsync("101", reused).ConfigureAwait(false);

        // The caller may use its memory again once a call has ended.
        Array.ForEach(reused, json => MemoryMarshal.AsMemory(json).Span.Clear());
        await outbox.AddAsync("101", []).ConfigureAwait(false);
        await outbox.AddPromptlyAsync("101", Events(21, 5), TimeSpan.FromSeconds(30)).ConfigureAwait(false);

        var all = await ReadAllAsync(outbox, "101").ConfigureAwait(false);
        Require(Hold(all, Events(1, 25)), "The events came back changed, or in another order.");
        Require(all[0].Id > 0 && all.Zip(all.Skip(1)).All(pair => pair.First.Id < pair.Second.Id), "The ids are not above zero and rising.");
        var page = await outbox.ReadAsync("101", all[4].Id, 7).ConfigureAwait(false);
        Require(Hold(page, Events(6, 7)), "A second read, of 7 events after the fifth, did not give events 6 to 12.");

        outbox = outboxOf(await handles.ReopenAsync().ConfigureAwait(false));
        Require(Hold(await ReadAllAsync(outbox, "101").ConfigureAwait(false), Events(1, 25)), "Events were gone when the store was opened again.");
    }

    private async Task KeepsPixelsApartAsync(StoreHandles handles)
    {
        var outbox = outboxOf(await handles.OpenAsync().ConfigureAwait(false));
        await outbox.AddAsync("102", Events(1, 2)).ConfigureAwait(false);
        await outbox.AddAsync("1020", Events(3, 3)).ConfigureAwait(false);
        var (first, second) = (await ReadAllAsync(outbox, "102").ConfigureAwait(false), await ReadAllAsync(outbox, "1020").ConfigureAwait(false));
        Require(Hold(first, Events(1, 2)) && Hold(second, Events(3, 3)), "A read did not give exactly its pixel's events.");
        Require(!first.IntersectBy(second.Select(one => one.Id), one => one.Id).Any(), "Two pixels share an id, but a removal names no pixel.");
        Require(await outbox.CountAsync("102").ConfigureAwait(false) == 2, "The count is not that of the pixel's events.");
    }

    private async Task RemovesAsync(StoreHandles handles)
    {
        var outbox = outboxOf(await handles.OpenAsync().ConfigureAwait(false));
        await outbox.AddAsync("103", Events(1, 3)).ConfigureAwait(false);
        var before = await ReadAllAsync(outbox, "103").ConfigureAwait(false);
        await outbox.EnsureCanRecordAsync(3).ConfigureAwait(false);
        await outbox.RemoveAsync([]).ConfigureAwait(false);
        await outbox.RemoveAsync([before[2].Id, before[0].Id, before[0].Id, long.MaxValue]).ConfigureAwait(false);

        outbox = outboxOf(await handles.ReopenAsync().ConfigureAwait(false));
        Require(Hold(await ReadAllAsync(outbox, "103").ConfigureAwait(false), Events(2, 1)), "Removing events 1 and 3 did not leave event 2 alone.");
        await outbox.AddAsync("103", Events(4, 1)).ConfigureAwait(false);
        var after = await ReadAllAsync(outbox, "103").ConfigureAwait(false);
        Require(after[^1].Id > before[2].Id, "A new event's id is not above that of a removed one.");
    }

    private async Task AddsAllOrNoneAsync(StoreHandles handles)
    {
        var outbox = outboxOf(await handles.OpenAsync().ConfigureAwait(false));
        await Task.Run(() => outbox.AddAsync("104", new FailingBatch()).AsTask()).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Require(await outbox.CountAsync("104").ConfigureAwait(false) == 0, "A part of a batch stayed after its call had failed.");
    }

    /// <summary>An id that appears after a higher one has been read is passed over. Large and small batches overtake each other, if they can.</summary>
    private async Task StrandsNothingAsync(StoreHandles handles)
    {
        int[] batchSizes = [200, 1, 50, 1];
        const int Batches = 8;
        var outboxes = (await handles.OpenTwoAsync().ConfigureAwait(false)).Select(outboxOf).ToArray();
        var writing = AtOnceAsync(batchSizes.Length, async writer =>
        {
            for (var batch = 0; batch < Batches; batch++)
            {
                await outboxes[writer % 2].AddAsync("105", Events(1, batchSizes[writer])).ConfigureAwait(false);
            }
        });

        var (lastId, seen, isDone) = (0L, 0, false);
        while (!isDone)
        {
            isDone = writing.IsCompleted;
            var page = await outboxes[0].ReadAsync("105", lastId, 10_000).ConfigureAwait(false);
            (lastId, seen) = page is [.., var last] ? (last.Id, seen + page.Count) : (lastId, seen);
            await Task.Yield();
        }

        await writing.ConfigureAwait(false);
        var added = batchSizes.Sum() * Batches;
        Require(seen == added, $"It read {seen} of {added} events. A pixel's ids must become visible in their order.");
    }

    /// <summary>Three events, the last of which cannot be read.</summary>
    private sealed class FailingBatch : IReadOnlyList<ReadOnlyMemory<byte>>
    {
        public int Count => 3;

        public ReadOnlyMemory<byte> this[int index] => index < 2 ? Events(index, 1)[0] : throw new IOException("The check lets this event fail.");

        public IEnumerator<ReadOnlyMemory<byte>> GetEnumerator() => Enumerable.Range(0, Count).Select(index => this[index]).GetEnumerator();

        IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
    }
}
