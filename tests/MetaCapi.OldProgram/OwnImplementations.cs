using System.Collections.Concurrent;
using MetaCapi.CompilerServices;

namespace MetaCapi.OldProgram;

/// <summary>Implements the released interfaces. These types fail to load if one of them gains a member without a default.</summary>
internal static class OwnImplementations
{
    public static async Task CheckLedgerAndRejectsAsync()
    {
        using var rig = new Rig();
        var rejects = new OwnRejectSink();
        var options = new SendOptions { Ledger = new OwnLedger(), Rejects = rejects };
        var overflowsItsStep = CustomSteps.Row with { Code = "xyz", Visits = long.MaxValue };

        await rig.Client.SendAsync([CustomSteps.Row, overflowsItsStep], new OwnMapper(), options);
        var rerun = await rig.Client.SendAsync([CustomSteps.Row], new OwnMapper(), options);

        rig.ExpectOnlyEvent(CustomSteps.Expected);
        Expect.Equal(1, rerun.RowsAlreadyDelivered, "Rows that the ledger knew");
        Expect.Equal(1, rejects.Rows.Count, "Rejected rows");
        var rejected = rejects.Rows.Single();
        Expect.Equal((2L, FailureKind.Invalid, "custom_data.next_visit"), (rejected.Row, rejected.Kind, rejected.Field), "The rejected row");
    }

    public static async Task CheckOutboxAsync()
    {
        using var rig = new Rig();
        using var batch = new EventBatch(Rig.Clock);
        var outbox = new OwnOutbox();
        Expect.Equal(true, batch.TryAdd(new OwnMapper(), CustomSteps.Row, out _), "The row is mapped");

        await outbox.AddAsync(Rig.PixelId, batch);
        await rig.Client.DrainAsync(outbox);

        rig.ExpectOnlyEvent(CustomSteps.Expected);
        Expect.Equal(0, await outbox.CountAsync(Rig.PixelId), "Events left in the outbox");
    }

    private sealed class OwnMapper : IEventMapper<Lead>
    {
        private readonly IEventMapper<Lead> _generated = new LeadMapper();

        public void Map(Lead row, EventWriter writer) => _generated.Map(row, writer);
    }

    private sealed class OwnRejectSink : IRejectSink
    {
        public ConcurrentQueue<RejectedRow> Rows { get; } = new();

        public ValueTask WriteAsync(IReadOnlyList<RejectedRow> rows, CancellationToken cancellationToken = default)
        {
            foreach (var row in rows)
            {
                Rows.Enqueue(row);
            }

            return ValueTask.CompletedTask;
        }
    }

    private sealed class OwnLedger : IDeliveryLedger
    {
        private readonly ConcurrentDictionary<Guid, bool> _keys = new();

        public ValueTask FindAsync(ReadOnlyMemory<Guid> keys, Memory<bool> found, CancellationToken cancellationToken = default)
        {
            for (var i = 0; i < keys.Length; i++)
            {
                found.Span[i] = _keys.ContainsKey(keys.Span[i]);
            }

            return ValueTask.CompletedTask;
        }

        public ValueTask AddAsync(ReadOnlyMemory<Guid> keys, CancellationToken cancellationToken = default)
        {
            foreach (var key in keys.Span)
            {
                _keys[key] = true;
            }

            return ValueTask.CompletedTask;
        }
    }

    private sealed class OwnOutbox : IEventOutbox
    {
        private readonly ConcurrentDictionary<long, (string PixelId, OutboxEvent Event)> _entries = new();
        private long _lastId;

        public ValueTask AddAsync(string pixelId, IReadOnlyList<ReadOnlyMemory<byte>> events, CancellationToken cancellationToken = default)
        {
            foreach (var json in events)
            {
                var id = Interlocked.Increment(ref _lastId);
                _entries[id] = (pixelId, new OutboxEvent(id, json.ToArray()));
            }

            return ValueTask.CompletedTask;
        }

        public ValueTask<IReadOnlyList<OutboxEvent>> ReadAsync(string pixelId, long afterId, int maxCount, CancellationToken cancellationToken = default) =>
            new([.. Waiting(pixelId).Where(waiting => waiting.Id > afterId).OrderBy(waiting => waiting.Id).Take(maxCount)]);

        public ValueTask RemoveAsync(IReadOnlyList<long> ids, CancellationToken cancellationToken = default)
        {
            foreach (var id in ids)
            {
                _entries.TryRemove(id, out _);
            }

            return ValueTask.CompletedTask;
        }

        public ValueTask<long> CountAsync(string pixelId, CancellationToken cancellationToken = default) => new(Waiting(pixelId).LongCount());

        private IEnumerable<OutboxEvent> Waiting(string pixelId) => _entries.Values.Where(entry => entry.PixelId == pixelId).Select(entry => entry.Event);
    }
}
