using System.Globalization;

namespace MetaCapi.Delivery;

/// <summary>A wait before a request's next attempt.</summary>
/// <param name="Start">When it starts.</param>
/// <param name="Duration">How long it lasts.</param>
/// <param name="Reason">The fault that calls for it, free of secrets and customers' values.</param>
/// <param name="StopsAt">When the send stops if nothing gets through until then; null if only the retries limit it.</param>
internal sealed record Wait(DateTimeOffset Start, TimeSpan Duration, string Reason, DateTimeOffset? StopsAt)
{
    public DateTimeOffset End => Start + Duration;

    /// <summary>Timers count whole milliseconds, and a caller that checks the time afterwards would spin on what rounding down leaves.</summary>
    public static Task DelayAsync(TimeSpan duration, TimeProvider time, CancellationToken cancellationToken) =>
        Task.Delay(TimeSpan.FromMilliseconds(Math.Ceiling(duration.TotalMilliseconds)), time, cancellationToken);

    /// <summary>A length of time for a message, such as <c>0.4 s</c>, <c>5 min</c> or <c>3 h</c>.</summary>
    public static string Spell(TimeSpan time) => time.TotalSeconds switch
    {
        < 0.1 => string.Create(CultureInfo.InvariantCulture, $"{Math.Ceiling(time.TotalMilliseconds)} ms"),
        < 100 => string.Create(CultureInfo.InvariantCulture, $"{time.TotalSeconds:0.#} s"),
        < 100 * 60 => string.Create(CultureInfo.InvariantCulture, $"{time.TotalMinutes:0.#} min"),
        _ => string.Create(CultureInfo.InvariantCulture, $"{time.TotalHours:0.#} h"),
    };
}
