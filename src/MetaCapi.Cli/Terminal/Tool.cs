namespace MetaCapi.Cli;

/// <summary>What a running command has of its process.</summary>
internal sealed class Tool : IDisposable
{
    public Tool()
        : this(Console.OpenStandardOutput(), new Messages())
    {
        // What a user's step or transform prints must not end up among the data.
        Console.SetOut(new StreamWriter(Console.OpenStandardError()) { AutoFlush = true });
    }

    public Tool(Stream output, Messages messages)
    {
        Messages = messages;
        Output = new StandardOutput(output, messages);
        Interrupts = new Interrupts(messages);
    }

    /// <summary>Standard error: progress, problems and the summary.</summary>
    public Messages Messages { get; }

    /// <summary>Standard output: data and nothing else.</summary>
    public StandardOutput Output { get; }

    public Interrupts Interrupts { get; }

    public void Dispose()
    {
        Interrupts.Dispose();
        Messages.SetStatus(null);
    }
}
