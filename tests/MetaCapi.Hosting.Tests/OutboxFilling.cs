namespace MetaCapi.Hosting.Tests;

internal static class OutboxFilling
{
    /// <summary>Adds events as an app does that goes round the queue.</summary>
    public static async Task AddAsync(this IEventOutbox outbox, IEnumerable<Lead> rows, TimeProvider time)
    {
        using var batch = new EventBatch(time);
        Assert.All(rows, row => Assert.True(batch.TryAdd(LeadMapper.Instance, row, out _)));
        await outbox.AddAsync(App.Pixel, batch);
    }
}
