using System.CommandLine;
using MetaCapi.Dynamic;
using MetaCapi.Etl;

namespace MetaCapi.Cli;

/// <summary>A command of the tool. What bad input throws becomes a message and exit code 2.</summary>
internal abstract class ToolCommand : Command
{
    protected ToolCommand(string name, string description)
        : base(name, description) => SetAction(async (parsed, _) => (int)await RunSafelyAsync(parsed));

    /// <summary>Whether the exception's message is all that the user needs, to mend the cause or to report it.</summary>
    public static bool ExplainsItself(Exception error) => error is UsageException or MappingException or SourceException or JobException
        or SdkFaultException or IOException or UnauthorizedAccessException or InvalidDataException;

    public static void Explain(Exception error, Messages messages)
    {
        if (error is InvalidMappingException invalid)
        {
            messages.Diagnostics(invalid.Diagnostics);
            return;
        }

        if (error is JobException job)
        {
            Explain(job, messages);
            return;
        }

        messages.Error(error.Message);
        if (error is SourceException { Option: { } option })
        {
            messages.Hint($"The option is --{option}.");
        }
    }

    protected abstract Task<ExitCode> RunAsync(ParseResult parsed, Tool tool);

    private static void Explain(JobException error, Messages messages)
    {
        foreach (var (index, line) in error.Message.Split('\n').Index())
        {
            // Diagnostics stay whole, so that editors can follow them.
            if (error.DiagnosticLines.Contains(index))
            {
                messages.Verbatim(line);
            }
            else
            {
                messages.Error(line);
            }
        }
    }

    private async Task<ExitCode> RunSafelyAsync(ParseResult parsed)
    {
        using var tool = new Tool();
        try
        {
            return await RunAsync(parsed, tool);
        }
        catch (OperationCanceledException) when (tool.Interrupts.Stop.IsCancellationRequested)
        {
            tool.Messages.Line("Stopped before any row was sent.");
            return ExitCode.RowsFailed;
        }
        catch (Exception error) when (ExplainsItself(error))
        {
            Explain(error, tool.Messages);
            return ExitCodes.Of(error);
        }
    }
}
