using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace MetaCapi.Hosting;

/// <summary>Opens a queue before the host's other services start, and closes it after they have stopped, whatever the order of registration.</summary>
internal sealed class QueueLifetime(IServiceProvider provider, string name) : IHostedLifecycleService
{
    private CapiQueue? _queue;

    public Task StartingAsync(CancellationToken cancellationToken)
    {
        _queue = provider.GetRequiredKeyedService<CapiQueue>(name);
        return _queue.Opened.WaitAsync(cancellationToken);
    }

    // Not awaited: an outage would use up the other services' time.
    public Task StoppingAsync(CancellationToken cancellationToken)
    {
        _queue?.BeginShutdown();
        return Task.CompletedTask;
    }

    public Task StoppedAsync(CancellationToken cancellationToken) => _queue?.CloseAsync(cancellationToken) ?? Task.CompletedTask;

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
}
