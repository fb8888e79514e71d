using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Model;
using MetaCapi.Compiler.Parsing;
using MetaCapi.Dynamic;

namespace MetaCapi.Etl;

/// <summary>The mapper of one run, and what the user should know of it. Rows without columns have none.</summary>
internal sealed record JobMapper(IEventMapper<TableRow>? Mapper, IEnumerable<string> Notes);

/// <summary>A job's mapping. It is checked with the job, and compiled once the columns are known.</summary>
internal sealed class JobMapping(SourceFile? file, CompileOptions options, Secrets secrets)
{
    private readonly Lock _lock = new();
    private (string[] Columns, JobMapper Mapper)? _latest;

    public static JobMapping Read(JobFile job, YamlScalar? name, IReadOnlyList<SourceFile> registries)
    {
        SourceFile? file = name is null ? null : job.ReadText(job.Resolve(name), name.At);
        var options = new CompileOptions
        {
            Path = file?.Path ?? "",
            AllowSteps = true,
            Registries = [.. registries.Select(registry => registry.Path)],
            CacheFolder = job.Settings.CacheFolder,
        };
        job.Problems.AddRange(file is null ? [] : MappingCompiler.Check(file.Text, columns: null, options).Select(diagnostic => diagnostic.Problem));
        return new JobMapping(file, options, job.Variables.Secrets);
    }

    /// <summary>A feed's runs, and a worker's partitions, share a mapper for as long as their columns stay the same.</summary>
    public JobMapper For(TableSource rows, string? actionSource)
    {
        if (rows.Columns.Count == 0)
        {
            return new JobMapper(null, []);
        }

        lock (_lock)
        {
            if (_latest?.Columns.SequenceEqual(rows.Columns) != true)
            {
                _latest = ([.. rows.Columns], Compile(file ?? throw new JobException("The job has no 'mapping'."), rows.Columns));
            }

            return _latest!.Value.Mapper;
        }
    }

    private JobMapper Compile(SourceFile mapping, IReadOnlyList<string> columns)
    {
        try
        {
            CompiledMapper<TableRow> mapper = MappingCompiler.Compile(mapping.Text, columns, options);
            return new JobMapper(mapper, [.. mapper.Warnings.Select(warning => secrets.Scrub(warning.Problem).ToString())]);
        }
        catch (InvalidMappingException exception)
        {
            IEnumerable<Problem> errors = exception.Diagnostics.Where(diagnostic => diagnostic.IsError).Select(diagnostic => diagnostic.Problem);
            throw new JobException(secrets.Describe(errors));
        }
    }
}
