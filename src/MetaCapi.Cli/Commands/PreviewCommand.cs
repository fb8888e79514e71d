using System.CommandLine;
using System.Globalization;
using MetaCapi.Parsing;

namespace MetaCapi.Cli;

internal sealed class PreviewCommand : ToolCommand
{
    private readonly MappingFlags _mapping;
    private readonly InputFlags _input;
    private readonly ReportFlags _report;
    private readonly Option<long?> _limit = new("--limit") { Description = "Read only the first N rows", HelpName = "N" };
    private readonly Option<string> _now = new("--now") { Description = "Judge events' ages as if it were this time, such as 2026-03-02T12:00:00Z", HelpName = "ISO-TIME" };

    public PreviewCommand()
        : base("preview", "Print a table's events as JSON Lines, and send nothing")
    {
        _mapping = new MappingFlags(this);
        Add(_limit);
        Add(_now);
        _report = new ReportFlags(this);
        _input = new InputFlags(this);
    }

    protected override async Task<ExitCode> RunAsync(ParseResult parsed, Tool tool)
    {
        var limit = parsed.GetValue(_limit) ?? long.MaxValue;
        if (limit < 0)
        {
            throw new UsageException("--limit must be 0 or more.");
        }

        var clock = parsed.GetValue(_now) is { } now ? new FixedClock(ParseTime(now)) : TimeProvider.System;
        var ending = _report.Read(parsed, tool, [.. _input.Paths(parsed), .. _mapping.Files(parsed)]);
        using var preview = new Preview(_mapping.JobFor(_input.Read(parsed, tool), parsed, tool), limit, clock, tool);
        return await preview.RunAsync(ending);
    }

    private static DateTimeOffset ParseTime(string text)
    {
        if (TimeText.Parse(text, Spelling.None, out var clock, out var offset) == Reading.Ok
            && clock.Ticks - offset.GetValueOrDefault().Ticks is var ticks && ticks >= 0 && ticks <= DateTime.MaxValue.Ticks)
        {
            return new DateTimeOffset(ticks, TimeSpan.Zero);
        }

        // No row's time may lack its day, as 2026-03 does, but scripts may pass that here.
        return text is [_, _, _, _, '-', ..] && DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var time)
            ? time
            : throw new UsageException("--now must be an ISO 8601 time such as 2026-03-02T12:00:00Z.");
    }

    private sealed class FixedClock(DateTimeOffset now) : TimeProvider
    {
        public override DateTimeOffset GetUtcNow() => now.ToUniversalTime();
    }
}
