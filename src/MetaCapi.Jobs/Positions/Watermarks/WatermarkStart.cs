using MetaCapi.Jobs.Mappers;
using MetaCapi.Values;

namespace MetaCapi.Jobs.Positions;

/// <summary>Where one run of a job with a watermark starts reading.</summary>
internal sealed class WatermarkStart
{
    public const string BadSince = "The value to read from must be a number or a time, such as 2026-03-01T00:00:00Z.";

    public static readonly TimeSpan ClockError = TimeSpan.FromMinutes(1);

    private static readonly TimeSpan FurthestZone = TimeSpan.FromHours(14);

    private readonly Lookback? _lookback;
    private readonly TimeZoneInfo? _zone;

    /// <param name="rule">The job's watermark.</param>
    /// <param name="mapping">Gives the zone of times without an offset.</param>
    /// <param name="saved">What the store holds.</param>
    /// <param name="since">Where to start instead. Nothing from there on counts as settled.</param>
    /// <param name="runStart">The watermark never passes it.</param>
    public WatermarkStart(WatermarkRule rule, JobMapping mapping, SavedPosition saved, string? since, DateTimeOffset runStart)
    {
        since = rule.IsQuery && since is not null ? QuerySince.Read(since, mapping.Spelling) : since;
        (_lookback, Saved, Since, RunStart) = (rule.Lookback, saved, since, runStart);
        _zone = mapping.TimeZone is { } id && TimeZoneInfo.TryFindSystemTimeZoneById(id, out var zone) ? zone : null;
        Settled = since is null ? saved.Settled : SavedPosition.None.Settled;
        Value = since is null ? Trusted(saved) : null;
        var parsed = WatermarkValue.Parse(Value);
        if (Value is not null)
        {
            rule.RequireLookbackFor(parsed?.IsTime, mapping.Secrets);
        }

        From = since ?? (parsed is { } value ? Before(value).ToString() : Value);
    }

    public SavedPosition Saved { get; }

    public string? Since { get; }

    public DateTimeOffset RunStart { get; }

    /// <summary>The watermark that the run goes on from.</summary>
    public string? Value { get; }

    /// <summary>The lowest value that it reads.</summary>
    public string? From { get; }

    /// <summary>The same for a server.</summary>
    public string? QueryFrom => Since is null ? From : QuerySince.WithOffset(Since, _zone ?? TimeZoneInfo.Utc);

    public IReadOnlySet<ulong> Settled { get; }

    /// <summary>Whether text may be a database's ordered key. A word sorts after every digit, so it would hide all later times and numbers.</summary>
    public static bool IsKey(ReadOnlySpan<char> text) => text.ContainsAnyInRange('0', '9');

    /// <summary>The lowest value that a run reads when the watermark stands at this one.</summary>
    public WatermarkValue Before(WatermarkValue value) => Lookback.StartFor(value, _lookback?.IsTime == value.IsTime ? _lookback : null, _zone);

    /// <summary>A watermark without an owner may stand as far ahead as a zone can be, and may have hidden the rows since then.</summary>
    private string? Trusted(SavedPosition saved)
    {
        if (saved.Value is not { } text || !IsKey(text) || new ValueReader(new Scratch()).IsPlaceholder(Cell.FromText(text)))
        {
            return null;
        }

        if (WatermarkValue.Parse(text) is not { IsTime: true } time)
        {
            return text;
        }

        var isLocal = time.Kind == CellKind.LocalTime;
        var now = (isLocal ? TimeZoneInfo.ConvertTime(RunStart, _zone ?? TimeZoneInfo.Utc).DateTime : RunStart.UtcDateTime).Ticks;
        var lead = (isLocal ? FurthestZone : ClockError).Ticks;
        return time.Order > now && saved.Owner is null ? (time with { Order = Math.Min(now, time.Order - lead) }).ToString() : text;
    }
}
