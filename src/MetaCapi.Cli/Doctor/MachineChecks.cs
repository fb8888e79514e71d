using MetaCapi.Catalogue;
using MetaCapi.Compiler;
using MetaCapi.Jobs.Definition;

namespace MetaCapi.Cli;

/// <summary>What events' times depend on: this machine's clock and its time zone data.</summary>
internal static class MachineChecks
{
    private const string ClockSubject = "clock", ZonesSubject = "time zones";
    private const string AnyZone = "America/New_York";

    // Meta documents no tolerance for future times, and other senders allow a minute.
    private static readonly TimeSpan MostSkew = TimeSpan.FromMinutes(1);

    /// <param name="lead">How far this machine is ahead of the endpoint; null if no reply tells.</param>
    public static CheckResult Clock(TimeSpan? lead)
    {
        if (lead is not { } skew)
        {
            return CheckResult.NotChecked(ClockSubject, "No endpoint outside the tool gave its time.");
        }

        if (skew.Duration() <= MostSkew)
        {
            return CheckResult.Ok(ClockSubject, "It is within a minute of the endpoint's.");
        }

        var size = Words.Count((long)Math.Round(skew.Duration().TotalMinutes), "minute");
        var problem = skew > TimeSpan.Zero
            ? $"It is {size} ahead of the endpoint's, so events that are timed here lie in Meta's future."
            : $"It is {size} behind the endpoint's, so new events seem to lie in the future here.";
        return CheckResult.LocalFault(ClockSubject, problem, "Set this machine's time, and turn on NTP.");
    }

    public static CheckResult TimeZones(JobDefinition? job)
    {
        var needed = job?.Mapping.File is { } mapping ? MappingPipeline.Check(mapping).Mapping?.Settings.TimeZone : null;
        if (TimeZoneInfo.TryFindSystemTimeZoneById(needed ?? AnyZone, out _))
        {
            return CheckResult.Ok(ZonesSubject, needed is null ? "This machine has time zone data." : $"This machine knows {Names.Quote(needed)}.");
        }

        if (job is not null && needed is null)
        {
            return CheckResult.Ok(ZonesSubject, "This machine has no time zone data, and the job needs none.");
        }

        var problem = needed is null
            ? "This machine has no time zone data, which a mapping with a 'timezone' needs."
            : $"This machine does not know the mapping's timezone {Names.Quote(needed)}.";
        return CheckResult.LocalFault(ZonesSubject, problem, "Install the tzdata package.");
    }
}
