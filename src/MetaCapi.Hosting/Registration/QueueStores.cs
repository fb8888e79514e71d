namespace MetaCapi.Hosting;

/// <summary>Where a named queue gets its stores. As options rather than services, so that the container does not take over their disposal.</summary>
internal sealed class QueueStores
{
    public Func<IServiceProvider, IEventOutbox>? Outbox { get; set; }

    public Func<IServiceProvider, IRejectSink>? Rejects { get; set; }
}
