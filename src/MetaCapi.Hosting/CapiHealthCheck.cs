using MetaCapi.Delivery;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace MetaCapi.Hosting;

/// <summary>Reads what the client and the queue already know: a probe would be an event, and a working token may be refused a GET.</summary>
internal sealed class CapiHealthCheck(CapiClient client, CapiQueue queue) : IHealthCheck
{
    private const int FaultsThatDegrade = 3;
    private const double FillThatDegrades = 0.8;

    public Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken = default)
    {
        var (health, count) = (client.Health, queue.Count);
        var (status, description) = Judge(health, count, context.Registration.FailureStatus);
        var data = new Dictionary<string, object> { ["queued"] = count, ["capacity"] = queue.Capacity };
        if (health.LastSuccess is { } lastSuccess)
        {
            data["last_success"] = lastSuccess;
        }

        return Task.FromResult(new HealthCheckResult(status, description, data: data));
    }

    private (HealthStatus Status, string? Description) Judge(ClientHealth health, long count, HealthStatus failure) => health switch
    {
        { IsFatal: true } => (failure, $"Requests are refused: {health.LastFaultText}"),
        _ when queue.StoreProblem is { } problem => (failure, $"A store is failing: {problem}"),
        _ when count >= queue.Capacity => (failure, "The queue is full, and refuses new events."),
        _ when client.Gate.PauseLeft > TimeSpan.Zero => (HealthStatus.Degraded, "Meta is throttling, so all requests are paused."),
        { FaultsInARow: >= FaultsThatDegrade } => (HealthStatus.Degraded, $"The last {health.FaultsInARow} attempts failed: {health.LastFaultText}"),
        _ when queue.StuckReason is { } reason => (HealthStatus.Degraded, $"Some events stay queued while others pass: {reason}"),
        _ when count >= queue.Capacity * FillThatDegrades => (HealthStatus.Degraded, "The queue is nearly full."),
        _ => (HealthStatus.Healthy, null),
    };
}
