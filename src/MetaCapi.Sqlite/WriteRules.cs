namespace MetaCapi.Sqlite;

/// <summary>How long a write waits for another process, and how much of the last room it may use.</summary>
internal sealed record WriteRules
{
    /// <summary>A write that may be refused, and must leave the reserve alone.</summary>
    public static WriteRules Ordinary { get; } = new();

    /// <summary>A write that a drain needs, or that frees room. The few pages are for the table of leases, or an index that rebalances.</summary>
    public static WriteRules Essential { get; } = new() { MayUseReserve = true, PagesPastMaxBytes = 8 };

    public TimeSpan Patience { get; init; } = TimeSpan.FromSeconds(30);

    public bool MayUseReserve { get; init; }

    public long PagesPastMaxBytes { get; init; }
}
