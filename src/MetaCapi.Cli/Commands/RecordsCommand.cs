using System.CommandLine;
using MetaCapi.Jobs.Definition;
using MetaCapi.Jobs.History;

namespace MetaCapi.Cli;

/// <summary>A command on what a job's store holds of it. It needs only the job's name and state, so no source, token or parameter.</summary>
internal abstract class RecordsCommand : ToolCommand
{
    private readonly Argument<string> _job = JobFlags.NewJobArgument();
    private readonly Option<string> _state = FilePaths.NewStateOption("A state file, in place of the job's");

    protected RecordsCommand(string name, string description)
        : base(name, description)
    {
        Add(_job);
        Add(_state);
    }

    /// <summary>The records are null if there is no state file yet. None is made.</summary>
    protected abstract Task RunAsync(string job, JobRecords? records, ParseResult parsed, Tool tool);

    protected sealed override async Task<ExitCode> RunAsync(ParseResult parsed, Tool tool)
    {
        var path = parsed.GetRequiredValue(_job);
        var job = path == "" ? throw new UsageException("JOB is empty. Name a job file.") : JobReader.ReadIdentity(path);
        var state = (parsed.GetValue(_state) is { } file ? StateDefinition.OfFile(file) : job.State)
            ?? throw new UsageException($"{path} has no 'state', so nothing is kept of its runs. If they name a file with --state, name it here too.");
        try
        {
            var store = state.CanBeRead ? await state.OpenAsync(TimeProvider.System, tool.Interrupts.Stop) : null;
            using (store as IDisposable)
            {
                await RunAsync(job.Secrets.Scrub(job.Name), store is null ? null : new JobRecords(store, job.Name, job.WatermarkColumn), parsed, tool);
                return ExitCode.Success;
            }
        }
        catch (Exception error) when (job.Secrets.Hide(error) is var shown && shown != error)
        {
            throw shown;
        }
    }
}
