using System.CommandLine;
using MetaCapi.Dynamic;
using MetaCapi.Etl;

namespace MetaCapi.Cli;

/// <summary>A command of the tool. What bad input throws becomes a message and exit code 2.</summary>
internal abstract class ToolCommand : Command
{
    protected ToolCommand(string name, string description)
        : base(name, description) => SetAction(async (parsed, _) => (int)await RunSafelyAsync(parsed));

    /// <summary>Whether the user can mend what the exception tells of, so that its message is all that they need.</summary>
    public static bool IsUsersToMend(Exception error) =>
        error is UsageException or MappingException or SourceException or JobException or IOException or UnauthorizedAccessException or InvalidDataException;

    public static void Explain(Exception error, Messages messages)
    {
        if (error is InvalidMappingException invalid)
        {
            messages.Diagnostics(invalid.Diagnostics);
            return;
        }

        if (error is JobException)
        {
            // Located lines stay whole, so that editors can follow them.
            Array.ForEach(error.Message.Split('\n'), line => (line.Contains("): error CAPI", StringComparison.Ordinal) ? messages.Verbatim : (Action<string>)messages.Error)(line));
            return;
        }

        messages.Error(error.Message);
        if (error is SourceException { Option: { } option })
        {
            messages.Hint($"The option is --{option}.");
        }
    }

    protected abstract Task<ExitCode> RunAsync(ParseResult parsed, Tool tool);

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
        catch (Exception error) when (IsUsersToMend(error))
        {
            Explain(error, tool.Messages);
            return ExitCode.BadInput;
        }
    }
}
