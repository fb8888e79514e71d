namespace MetaCapi.Testing.Faults;

/// <summary>Chooses each request's fault: the script first, then the standing fault, then the seeded rates.</summary>
internal sealed class FaultSchedule(SandboxOptions options)
{
    private readonly Lock _lock = new();
    private readonly Queue<SandboxFault> _script = new();
    private readonly Random _random = new(options.Seed);
    private volatile TimedFault? _standing;

    public SandboxFault? Standing
    {
        get => _standing is { } standing && options.TimeProvider.GetElapsedTime(standing.Start) < standing.Duration ? standing.Fault : null;
        set => Stand(value, TimeSpan.MaxValue);
    }

    public void Stand(SandboxFault? fault, TimeSpan duration) => _standing = new TimedFault(fault, options.TimeProvider.GetTimestamp(), duration);

    public void Enqueue(IEnumerable<SandboxFault> faults)
    {
        SandboxFault[] all = [.. faults];
        if (Array.Exists(all, fault => fault is null))
        {
            throw new ArgumentException("A fault is null. Use SandboxFault.None() to let a request through.", nameof(faults));
        }

        lock (_lock)
        {
            Array.ForEach(all, _script.Enqueue);
        }
    }

    public SandboxFault? NextScripted()
    {
        lock (_lock)
        {
            return _script.TryDequeue(out var scripted) ? scripted : Standing;
        }
    }

    public SandboxFault Draw()
    {
        double roll;
        lock (_lock)
        {
            roll = _random.NextDouble();
        }

        foreach (var (fault, rate) in options.FaultRates)
        {
            roll -= rate;
            if (roll < 0)
            {
                return fault;
            }
        }

        return SandboxFault.Nothing;
    }

    private sealed record TimedFault(SandboxFault? Fault, long Start, TimeSpan Duration);
}
