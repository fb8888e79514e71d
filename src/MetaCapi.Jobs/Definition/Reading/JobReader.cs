using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Model;
using MetaCapi.Compiler.Parsing;
using MetaCapi.Compiler.Registry;
using MetaCapi.Dynamic;

namespace MetaCapi.Etl;

/// <summary>Reads and checks a job file and all that it names, and reports every mistake at once.</summary>
internal sealed class JobReader(string path, JobSettings settings)
{
    public static readonly string[] Keys =
        ["name", "description", "source", "tables", "registry", "transforms", "schema", "quality", "mapping", "destination", "state", "rejects", "version", "meta", "$schema"];

    private readonly JobFile _file = new(path, settings);

    public static JobDefinition Read(string path, JobSettings settings)
    {
        var reader = new JobReader(path, settings);
        var job = reader.ReadJob();
        List<Problem> errors = [.. reader.Problems(unsetAs: JobProblems.UnsetVariable)
            .Where(problem => problem.Kind.IsError)
            .Except(job?.Destinations.SelectMany(destination => destination.UnsetSecrets) ?? [])];
        return job is not null && errors.Count == 0 ? job : throw reader._file.Variables.Secrets.Error(errors);
    }

    /// <summary>The job's errors and warnings. Variables and data files that are not there yet are only warnings, since a check often runs elsewhere.</summary>
    public static IReadOnlyList<Problem> Check(string path, JobSettings settings)
    {
        var reader = new JobReader(path, settings);
        if (reader.ReadJob() is { } job)
        {
            reader._file.Problems.AddRange(JobPreflight.MissingFiles(job, partition: null).Select(problem => problem with { Kind = problem.Kind.AsWarning() }));
        }

        return [.. reader.Problems(unsetAs: JobProblems.UnsetVariable.AsWarning()).Select(reader._file.Variables.Secrets.Scrub)];
    }

    /// <summary>Whether a YAML or JSON file is a job rather than a mapping, by its keys.</summary>
    public static bool IsJob(string path) => Parse(path) is { } root && root["event_name"] is null && root["user_data"] is null
        && root.Entries.Any(entry => entry.Name is "source" or "tables" or "destination" or "mapping");

    /// <summary>The registries that a job names, without compiling anything.</summary>
    public static IReadOnlyList<string> RegistriesOf(string path)
    {
        var file = new JobFile(path, new JobSettings());
        return Parse(path) is { } root ? [.. file.Shapes.Texts((YamlMap)file.Variables.Expand(root), "registry").Select(file.Resolve)] : [];
    }

    private static YamlMap? Parse(string path) =>
        UserFiles.Read(path, new ProblemList()) is { } text ? YamlParser.Parse(text, new ProblemList()) as YamlMap : null;

    // What is wrong with a value only because its variable is not set is not said again.
    private EquatableArray<Problem> Problems(ProblemKind unsetAs)
    {
        var all = new ProblemList();
        all.AddRange(_file.Problems.InFileOrder().Where(problem => !_file.Variables.Unset.Exists(unset => unset.At == problem.At)));
        all.AddRange(_file.Variables.Unset.Select(problem => problem with { Kind = unsetAs }));
        return all.InFileOrder();
    }

    private JobDefinition? ReadJob()
    {
        if (UserFiles.Read(path, _file.Problems) is not { } text || YamlParser.Parse(text, _file.Problems) is not { } parsed)
        {
            return null;
        }

        var shapes = _file.Shapes;
        if (_file.Variables.Expand(parsed) is not YamlMap root)
        {
            shapes.Report(parsed.At, "A job is a map with keys such as 'source', 'mapping' and 'destination'.");
            return null;
        }

        if (root["event_name"] is not null || root["user_data"] is not null)
        {
            shapes.Report(root.At, "This is a mapping, not a job. A job names it under 'mapping', beside a 'source' and a 'destination'.");
            return null;
        }

        // A misspelled key would make the checks of what depends on it misleading.
        if (!shapes.AllowOnly(root, "a job", Keys))
        {
            return null;
        }

        var sources = new SourceReader(_file);
        var tables = sources.ReadTables(root);
        if (root["source"] is null && (root["tables"] is null || YamlShapes.ItemsOf(root["transforms"]).Count == 0))
        {
            shapes.Report(root.At, "A job needs a 'source', or 'tables' and a transform that builds its rows from them.");
        }

        var registry = ReadRegistries(root, out var registryFiles);
        var gates = new GateReader(_file, root);
        var mapping = JobMapping.Read(_file, shapes.Text(root, "mapping"), registryFiles);
        return new JobDefinition
        {
            At = root.At,
            Path = Path.GetFullPath(path),
            Fingerprint = TextDigest.Of([text.Text, mapping.File?.Text, .. registryFiles.Select(file => file.Text)]),
            Tokens = settings.Tokens,
            Name = shapes.Text(root, "name")?.Text ?? Path.GetFileNameWithoutExtension(path),
            Secrets = _file.Variables.Secrets,
            Environment = settings.Environment,
            Source = root["source"] is { } source ? sources.Read(source, isMain: true) : null,
            Tables = tables,
            Transforms = new TransformReader(_file, registry).ReadAll(root, [.. tables.Keys]),
            Rules = gates.Rules,
            PrimaryKey = gates.PrimaryKey,
            Mapping = mapping,
            Destinations = DestinationReader.Read(_file, root),
            StatePath = shapes.Text(root, "state") is { } state ? _file.Resolve(state) : null,
            RejectsPath = shapes.Text(root, "rejects") is { } rejects ? _file.Resolve(rejects) : null,
            Warnings = [.. _file.Problems.InFileOrder().Where(problem => !problem.Kind.IsError)],
        };
    }

    private List<RegistryEntry> ReadRegistries(YamlMap root, out IReadOnlyList<SourceFile> files)
    {
        files = [.. _file.Shapes.Texts(root, "registry").Select(name => _file.ReadText(_file.Resolve(name), name.At)).OfType<SourceFile>()];
        List<CheckedRegistry> registries = [.. files.Select(RegistryReader.Read)];
        _file.Problems.AddRange(registries.SelectMany(registry => registry.Problems));
        return [.. registries.SelectMany(registry => registry.Entries)];
    }
}
