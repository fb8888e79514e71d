using System.Diagnostics.Metrics;
using Microsoft.Extensions.Logging;

namespace MetaCapi.Delivery;

/// <summary>What a host lends to a client.</summary>
internal sealed record ClientServices
{
    /// <summary>Asked before each attempt, which suits <c>IHttpClientFactory</c>. What it gives is never disposed.</summary>
    public Func<HttpClient>? HttpClient { get; init; }

    public ILoggerFactory? LoggerFactory { get; init; }

    public IMeterFactory? MeterFactory { get; init; }

    /// <summary>A concurrency limit and throttle pause that are shared with other clients.</summary>
    public RequestGate? Gate { get; init; }

    /// <summary>False for a client whose sends all name their own pixels.</summary>
    public bool NeedsPixel { get; init; } = true;
}
