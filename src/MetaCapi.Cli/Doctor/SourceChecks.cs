using MetaCapi.Delivery;
using MetaCapi.Etl;
using MetaCapi.Jobs.Definition;
using MetaCapi.Jobs.Sources;

namespace MetaCapi.Cli;

/// <summary>Opens a job's source and tables as far as their columns, and fits the mapping to those. No transform runs and no row is mapped.</summary>
internal sealed class SourceChecks(JobDefinition job, TimeSpan timeout, CancellationToken stop)
{
    private const string MappingSubject = "mapping";

    public async Task<List<CheckResult>> RunAsync()
    {
        List<CheckResult> results = [];
        var mapping = CheckResult.NotChecked(MappingSubject, "Its columns are known only once rows are read. Try metacapi run --dry-run.");
        if (job.Source is { } source)
        {
            var (result, table) = await OpenAsync("source", source);
            using (table)
            {
                results.Add((table is null ? null : FindWatermarkFault(source, table)) ?? result);
                mapping = table is { Columns.Count: > 0 } && job is { Transforms: [], Mapping.File: not null } ? Fit(table) : mapping;
            }
        }

        foreach (var (name, definition) in job.Tables)
        {
            var (result, table) = await OpenAsync($"table {name}", definition);
            table?.Dispose();
            results.Add(result);
        }

        return job.Mapping.File is null ? results : [.. results, mapping];
    }

    private static (CheckResult, TableSource?) OpenFiles(string subject, SourceDefinition source, FileSource rows)
    {
        // A pipe has no length. Reading one could wait for ever, and would take rows from the real run.
        var files = rows.ListFiles();
        List<string> filled = [.. files.Where(file => new FileInfo(LinkPaths.Resolve(file)) is not { Exists: true, Length: 0 })];
        if (filled.Count == 0)
        {
            return (CheckResult.NotChecked(subject, $"{source.Path} is empty or a pipe, and was left unread."), null);
        }

        var table = TableSource.OpenFiles(filled, rows.Options);
        return (CheckResult.Ok(subject, $"{source.Path} opens: {Words.Count(files.Count, "file")}, {Words.Count(table.Columns.Count, "column")}."), table);
    }

    private async Task<(CheckResult Result, TableSource? Table)> OpenAsync(string subject, SourceDefinition source)
    {
        try
        {
            return source switch
            {
                { Query: not null } => await OpenQueryAsync(subject, source),
                { Path: not null, Rows: FileSource files } => OpenFiles(subject, source, files),
                _ => (CheckResult.NotChecked(subject, "It comes from the program that runs the job."), null),
            };
        }
        catch (Exception error) when (ToolCommand.ExplainsItself(error))
        {
            return (CheckResult.LocalFault(subject, error.Message), null);
        }
    }

    private async Task<(CheckResult, TableSource?)> OpenQueryAsync(string subject, SourceDefinition source)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(stop);
        patience.CancelAfter(timeout);
        var token = patience.Token;
        try
        {
            // A silent server may not answer the cancellation either.
            var table = await Task.Run(() => source.OpenWithoutRows(token), token).WaitAsync(token);
            return (CheckResult.Ok(subject, $"The database accepts the query: {Words.Count(table.Columns.Count, "column")}."), table);
        }
        catch (OperationCanceledException) when (!stop.IsCancellationRequested)
        {
            return (CheckResult.NoAnswer(subject, "The database", timeout), null);
        }
    }

    private CheckResult? FindWatermarkFault(SourceDefinition source, TableSource table)
    {
        try
        {
            source.Watermark?.ColumnIn(table, job.Secrets);
            return null;
        }
        catch (JobException error)
        {
            return CheckResult.LocalFault("source", error.Message);
        }
    }

    private CheckResult Fit(TableSource table)
    {
        try
        {
            var notes = job.Mapping.For(table, actionSource: null).Notes(job.Secrets);
            return CheckResult.Ok(MappingSubject, string.Join(' ', notes.Prepend("It fits the source's columns.")));
        }
        catch (Exception error) when (ToolCommand.ExplainsItself(error))
        {
            return CheckResult.LocalFault(MappingSubject, error.Message.Replace('\n', ' '));
        }
    }
}
