namespace MetaCapi.Cli;

/// <summary>What a running command has of its process.</summary>
internal sealed class Tool : IDisposable
{
    public Tool()
    {
        Output = new StandardOutput(Messages);
        Interrupts = new Interrupts(Messages);

        // What a user's step or transform prints must not end up among the data.
        Console.SetOut(new StreamWriter(Console.OpenStandardError()) { AutoFlush = true });
    }

    /// <summary>Standard error: progress, problems and the summary.</summary>
    public Messages Messages { get; } = new();

    /// <summary>Standard output: data and nothing else.</summary>
    public StandardOutput Output { get; }

    public Interrupts Interrupts { get; }

    public void Dispose()
    {
        Interrupts.Dispose();
        Messages.SetStatus(null);
    }
}
