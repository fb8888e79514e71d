using Microsoft.Extensions.DependencyInjection;

namespace MetaCapi.Hosting;

/// <summary>Goes on setting up a client that <c>AddMetaCapi</c> has added.</summary>
public sealed class CapiBuilder
{
    internal CapiBuilder(string name, IHttpClientBuilder httpClient) => (Name, HttpClient) = (name, httpClient);

    /// <summary>The client's name; empty for the unnamed one.</summary>
    public string Name { get; }

    /// <summary>The services that the client was added to.</summary>
    public IServiceCollection Services => HttpClient.Services;

    /// <summary>The client's HTTP pipeline. Its handlers see the access token in request bodies, and should neither retry nor follow redirects.</summary>
    public IHttpClientBuilder HttpClient { get; }

    /// <summary>Changes the client's options, after what was set before.</summary>
    public CapiBuilder Configure(Action<CapiOptions> configure)
    {
        Services.Configure(Name, configure);
        return this;
    }

    /// <summary>Changes the queue's options, after what was set before.</summary>
    public CapiBuilder ConfigureQueue(Action<CapiQueueOptions> configure)
    {
        Services.Configure(Name, configure);
        return this;
    }

    /// <summary>
    /// Keeps the queue's events in an outbox instead of memory, so that they outlive a crash. Replicas can share one that grants
    /// leases, as a state file's does. The queue does not dispose it.
    /// </summary>
    public CapiBuilder UseOutbox(Func<IServiceProvider, IEventOutbox> outbox)
    {
        ArgumentNullException.ThrowIfNull(outbox);
        Services.Configure<QueueStores>(Name, stores => stores.Outbox = outbox);
        return this;
    }

    /// <summary>Saves the events that the queue cannot take or deliver, for a replay. Without a sink they are only logged. The queue does not dispose it.</summary>
    public CapiBuilder UseRejects(Func<IServiceProvider, IRejectSink> rejects)
    {
        ArgumentNullException.ThrowIfNull(rejects);
        Services.Configure<QueueStores>(Name, stores => stores.Rejects = rejects);
        return this;
    }
}
