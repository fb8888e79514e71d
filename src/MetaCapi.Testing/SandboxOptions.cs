using System.Text.Json;

namespace MetaCapi.Testing;

/// <summary>Settings of a <see cref="CapiSandbox"/>. The sandbox copies them when it is created.</summary>
public sealed class SandboxOptions
{
    /// <summary>The port for <see cref="CapiSandbox.StartAsync"/>. The default, 0, takes a free one.</summary>
    public int Port { get; set; }

    /// <summary>
    /// Whether <see cref="CapiSandbox.StartAsync"/> serves https, with a new self-signed certificate that no client trusts.
    /// The default is false. <see cref="CapiSandbox.CreateHandler"/> has no connection, and is not affected.
    /// </summary>
    public bool UseUntrustedCertificate { get; set; }

    /// <summary>The clock for events' ages, deduplication windows, delays and replies' dates. The default is the system's.</summary>
    public TimeProvider TimeProvider { get; set; } = TimeProvider.System;

    /// <summary>The only token that is accepted. By default any is, but there must be one.</summary>
    public string? AccessToken { get; set; }

    /// <summary>Pixel ids, each with its own token. When there are any, other pixels are unknown and <see cref="AccessToken"/> is not used.</summary>
    public IDictionary<string, string> Pixels { get; private set; } = new Dictionary<string, string>();

    /// <summary>When set, each request needs the <c>appsecret_proof</c> made with this secret.</summary>
    public string? AppSecret { get; set; }

    /// <summary>What one invalid event does to its batch. The default is <see cref="BatchRule.RefuseAll"/>.</summary>
    public BatchRule BatchRule { get; set; }

    /// <summary>Whether repeated events are dropped, as Meta documents. The default is true.</summary>
    public bool Deduplicate { get; set; } = true;

    /// <summary>
    /// Whether events and requests are kept to be read. The default is true. When false they are only counted, and
    /// deduplication remembers the latest 100,000 to 200,000 events, so memory stays bounded.
    /// </summary>
    public bool KeepEvents { get; set; } = true;

    /// <summary>How long each reply waits on <see cref="TimeProvider"/>, after its events are stored. The default is zero.</summary>
    public TimeSpan Latency { get; set; }

    /// <summary>A larger body gets HTTP 413. The default is 256 MiB; Meta documents no limit.</summary>
    public int MaxRequestBytes { get; set; } = 256 * 1024 * 1024;

    /// <summary>
    /// Picks valid events that only the server refuses: code 100, subcode 2804036, with no hint of which event it was.
    /// It may run on several threads at once, and must not keep the element.
    /// </summary>
    public Func<JsonElement, bool>? RefuseEvent { get; set; }

    /// <summary>
    /// Gives the fault of any request that carries an event, or null. It comes after scripted and standing faults, and before
    /// <see cref="FaultRates"/>. It may run on several threads at once, and must not keep the element.
    /// </summary>
    public Func<JsonElement, SandboxFault?>? FaultForEvent { get; set; }

    /// <summary>Called for each request, one call at a time, before the reply is sent.</summary>
    public Action<SandboxRequest>? OnRequest { get; set; }

    /// <summary>Each fault's chance of striking a request that has no scripted one. The chances add up to 1 at most.</summary>
    public IDictionary<SandboxFault, double> FaultRates { get; private set; } = new OrderedDictionary<SandboxFault, double>();

    /// <summary>Seeds <see cref="FaultRates"/>: the same seed and rates give the same sequence of faults. The default is 0.</summary>
    public int Seed { get; set; }

    /// <summary>How long the sandbox's wait methods wait, in real time. The default is 60 seconds; it may be infinite.</summary>
    public TimeSpan WaitTimeout { get; set; } = TimeSpan.FromSeconds(60);

    internal static TimeSpan LongestDelay { get; } = TimeSpan.FromDays(7);

    internal SandboxOptions CheckedCopy()
    {
        Require(Port is >= 0 and <= 65535, nameof(Port), "must be from 1 to 65535, or 0 for a free port");
        Require(TimeProvider is not null, nameof(TimeProvider), "must not be null");
        Require(Enum.IsDefined(BatchRule), nameof(BatchRule), "must be RefuseAll or KeepValid");
        Require(Latency >= TimeSpan.Zero && Latency <= LongestDelay, nameof(Latency), "must be from zero to 7 days");
        Require(MaxRequestBytes is > 0 and <= 1 << 30, nameof(MaxRequestBytes), "must be from 1 byte to 1 GiB");
        Require(
            WaitTimeout == Timeout.InfiniteTimeSpan || (WaitTimeout >= TimeSpan.Zero && WaitTimeout <= LongestDelay),
            nameof(WaitTimeout),
            "must be from zero to 7 days, or infinite");
        Require(
            FaultRates.Values.All(rate => rate >= 0) && FaultRates.Values.Sum() <= 1 + 1e-9,
            nameof(FaultRates),
            "must be chances from 0 to 1 that add up to 1 at most");

        var copy = (SandboxOptions)MemberwiseClone();
        copy.Pixels = new Dictionary<string, string>(Pixels);
        copy.FaultRates = new OrderedDictionary<SandboxFault, double>(FaultRates);
        return copy;
    }

    private static void Require(bool condition, string option, string rule)
    {
        if (!condition)
        {
            throw new ArgumentException($"SandboxOptions.{option} {rule}.");
        }
    }
}
