using MetaCapi;
using MetaCapi.Hosting;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace Microsoft.Extensions.DependencyInjection;

/// <summary>Adds the health check of a client that <c>AddMetaCapi</c> registers.</summary>
public static class CapiHealthChecksBuilderExtensions
{
    /// <summary>Adds a check named <c>metacapi</c>, or <c>metacapi.NAME</c>. It judges by the latest requests and the queue, and sends nothing itself.</summary>
    /// <param name="builder">The app's health checks.</param>
    /// <param name="name">The client's name; empty for the unnamed one.</param>
    /// <param name="failureStatus">What a fatal reply, a failing store or a full queue gives. The default is <see cref="HealthStatus.Unhealthy"/>.</param>
    /// <param name="tags">The check's tags.</param>
    public static IHealthChecksBuilder AddMetaCapi(this IHealthChecksBuilder builder, string name = "", HealthStatus? failureStatus = null, IEnumerable<string>? tags = null)
    {
        ArgumentNullException.ThrowIfNull(builder);
        ArgumentNullException.ThrowIfNull(name);
        return builder.Add(new HealthCheckRegistration(
            name == "" ? "metacapi" : $"metacapi.{name}",
            provider => new CapiHealthCheck(provider.GetRequiredKeyedService<CapiClient>(name), provider.GetRequiredKeyedService<CapiQueue>(name)),
            failureStatus,
            tags));
    }
}
