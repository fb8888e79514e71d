namespace MetaCapi.Hosting;

/// <summary>The settings of a <see cref="CapiQueue"/>, which reads them once.</summary>
public sealed class CapiQueueOptions
{
    /// <summary>The most events that wait or are in flight. A full queue refuses new ones. The default is 10,000 in memory and 1,000,000 with an outbox.</summary>
    public int? Capacity { get; set; }

    /// <summary>How often the queue sends what it has, when that is less than a batch. The default is 1 second.</summary>
    public TimeSpan FlushInterval { get; set; } = TimeSpan.FromSeconds(1);

    /// <summary>How long events that a flush left behind wait for their next try. The default is 30 seconds.</summary>
    public TimeSpan RetryInterval { get; set; } = TimeSpan.FromSeconds(30);

    /// <summary>How long the last flush may take, within the host's own limit. The default is 10 seconds.</summary>
    public TimeSpan ShutdownTimeout { get; set; } = TimeSpan.FromSeconds(10);

    internal List<WrongOption> Validate()
    {
        const string Spelling = "and under a day (30 seconds is 00:00:30)";
        var day = TimeSpan.FromDays(1);
        WrongOption?[] problems =
        [
            Capacity < 1 ? new(nameof(Capacity), "must be at least 1") : null,
            FlushInterval < TimeSpan.FromMilliseconds(1) || FlushInterval >= day ? new(nameof(FlushInterval), $"must be at least a millisecond {Spelling}") : null,
            RetryInterval < TimeSpan.Zero || RetryInterval >= day ? new(nameof(RetryInterval), $"must be zero or more {Spelling}") : null,
            ShutdownTimeout < TimeSpan.Zero || ShutdownTimeout >= day ? new(nameof(ShutdownTimeout), $"must be zero or more {Spelling}") : null,
        ];
        return [.. problems.OfType<WrongOption>()];
    }
}
