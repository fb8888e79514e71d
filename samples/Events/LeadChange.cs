using MetaCapi;

namespace Events;

[CapiMapper<LeadChange>("lead.capi.yaml")]
public sealed partial class LeadChangeMapper;

public sealed record LeadChange(long LeadId, LeadStage Stage, DateTimeOffset ChangedAt, string? Email)
{
    public static LeadChange Example(DateTimeOffset now) => new(12345678901234567, LeadStage.Qualified, now.AddHours(-2), "lead@example.com");
}

public enum LeadStage
{
    Contacted,
    Qualified,
    Converted,
}
