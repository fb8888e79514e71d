using MetaCapi.Dynamic;
using MetaCapi.Etl;
using MetaCapi.Jobs.Definition;
using MetaCapi.Jobs.Mappers;
using MetaCapi.Jobs.Running;
using MetaCapi.Jobs.Sources;

namespace MetaCapi.Cli;

/// <summary>The job without a file that <c>send</c> and <c>preview</c> run: one table and its mapping. It says what is assumed on the way.</summary>
internal sealed class TableJob(JobSource source, JobMapping mapping, string? actionSource, Messages messages)
{
    private volatile JobRun? _run;
    private volatile JobMapper? _mapper;

    public double? Progress => _run?.Progress;

    /// <summary>What was assumed so far. Reading may add more.</summary>
    public IEnumerable<string> Notes =>
        [.. _run?.SourceNotes ?? [], .. _mapper?.Mode?.ActionSourceNote is { } note ? [note + " --action-source sets another."] : Array.Empty<string>()];

    /// <summary>Mapping rows may add more.</summary>
    public IEnumerable<string> Warnings => _mapper?.Mode?.Warnings ?? [];

    /// <summary>Whether its rows were opened and fit the mapping.</summary>
    public bool HasStarted => _mapper is not null;

    public async Task<JobSummary> RunAsync(JobOptions options, string? rejectsPath, CancellationToken cancellationToken)
    {
        var job = new JobDefinition { Source = new SourceDefinition { At = default!, Rows = source }, Mapping = mapping, RejectsPath = rejectsPath };
        _run = new JobRun(job, options with { ActionSource = actionSource, OnMapper = Introduce, OnSourceWait = messages.Note });
        try
        {
            return await _run.RunAsync(cancellationToken);
        }
        catch (MappingException error) when (!HasStarted)
        {
            messages.NotesOnce(Notes);
            throw mapping.File is null ? new UsageException($"{error.Message} 'metacapi init' drafts one from the table.") : error;
        }
    }

    private void Introduce(JobMapper mapper, TableSource table)
    {
        messages.NotesOnce(Notes);
        messages.Diagnostics(mapper.Warnings);
        if (mapper.Absent.Count > 0 && table.Sample.Count > 0)
        {
            messages.Warning($"None of the first {Words.Count(table.Sample.Count, "row")} has {Words.List(mapper.Absent)}, "
                + "so a row counts as having no value there unless it brings that key.");
        }

        if (mapper.Mode is ModeMapper mode)
        {
            messages.Note($"There is no mapping, so the table is read in {Words.Lower(mode.Mode)} mode."
                + (mode.UnusedColumns.Count == 0 ? "" : $" Unused columns: {Words.List(mode.UnusedColumns)}."));
        }

        _mapper = mapper;
        messages.NotesOnce(Notes);
        messages.WarningsOnce(Warnings);
    }
}
