using MetaCapi.Delivery;

namespace MetaCapi.Cli;

/// <summary>Says each wait as it starts. Requests in flight wait side by side, so one line stands for those that overlap. Safe for concurrent use.</summary>
internal sealed class WaitLog(Messages messages)
{
    private static readonly TimeSpan Brief = TimeSpan.FromSeconds(1), Noticeable = TimeSpan.FromSeconds(30);

    private readonly Lock _lock = new();
    private DateTimeOffset _saidUntil;

    public void Say(Wait wait)
    {
        lock (_lock)
        {
            var isNext = wait.Start >= _saidUntil && wait.Duration >= Brief;
            if (!isNext && wait.End - _saidUntil <= Noticeable)
            {
                return;
            }

            _saidUntil = wait.End;
            var limit = wait.StopsAt is { } stop ? $" If nothing gets through, the run stops at {Time(stop, wait.Start)}." : "";
            messages.Line($"Waiting {Wait.Spell(wait.Duration)}, until {Time(wait.End, wait.Start)}: {wait.Reason.TrimEnd('.')}.{limit}");
        }
    }

    private static string Time(DateTimeOffset time, DateTimeOffset now) =>
        time - now < TimeSpan.FromHours(12) ? $"{time.UtcDateTime:HH:mm:ss} UTC" : $"{time.UtcDateTime:yyyy-MM-dd HH:mm:ss} UTC";
}
