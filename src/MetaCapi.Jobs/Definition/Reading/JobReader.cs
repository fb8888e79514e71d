using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Model;
using MetaCapi.Compiler.Parsing;
using MetaCapi.Compiler.Registry;
using MetaCapi.Dynamic;
using MetaCapi.Etl;
using MetaCapi.Jobs.Mappers;
using MetaCapi.Jobs.Positions;
using MetaCapi.Jobs.Results;
using MetaCapi.Jobs.Rows;

namespace MetaCapi.Jobs.Definition;

/// <summary>Reads and checks a job file and all that it names, and reports every mistake at once.</summary>
internal sealed class JobReader(string path, JobSettings settings)
{
    public static readonly string[] Keys =
    [
        "name", "description", "source", "tables", "registry", "transforms", "schema", "quality", "mapping",
        "destination", "state", "rejects", "version", "meta", "$schema",
    ];

    public static readonly string[] StateKeys = ["postgres"];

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
            reader._file.Problems.AddRange(job.MissingFiles(withSource: true).Select(problem => problem with { Kind = problem.Kind.AsWarning() }));
        }

        return [.. reader.Problems(unsetAs: JobProblems.UnsetVariable.AsWarning()).Select(reader._file.Variables.Secrets.Scrub)];
    }

    /// <summary>Reads only the job's name, state and watermark, so that nothing is compiled and no other variable is needed.</summary>
    public static JobIdentity ReadIdentity(string path)
    {
        var reader = new JobReader(path, new JobSettings());
        var root = reader.ReadRoot(out _) is { } written ? (YamlMap)reader._file.Variables.Expand(IdentityOf(written)) : null;
        var identity = root is null
            ? null
            : new JobIdentity(reader.ReadName(root), reader.ReadState(root), (root["watermark"] as YamlScalar)?.Text, reader._file.Variables.Secrets);
        List<Problem> errors = [.. reader.Problems(unsetAs: JobProblems.UnsetVariable).Where(problem => problem.Kind.IsError)];
        return identity is not null && errors.Count == 0 ? identity : throw reader._file.Variables.Secrets.Error(errors);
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

    private static YamlMap IdentityOf(YamlMap job) => job with
    {
        Entries =
        [
            .. job.Entries.Where(entry => entry.Name is "name" or "state"),
            .. (job["source"] as YamlMap)?.Entries.Where(entry => entry.Name == "watermark") ?? [],
        ],
    };

    /// <summary>The job's map as it is written; null after reporting why it is none.</summary>
    private YamlMap? ReadRoot(out string? text)
    {
        var file = UserFiles.Read(path, _file.Problems);
        text = file?.Text;
        if (file is null || YamlParser.Parse(file, _file.Problems) is not { } parsed)
        {
            return null;
        }

        if (parsed is not YamlMap root)
        {
            _file.Shapes.Report(parsed.At, "A job is a map with keys such as 'source', 'mapping' and 'destination'.");
            return null;
        }

        if (root["event_name"] is not null || root["user_data"] is not null)
        {
            _file.Shapes.Report(root.At, "This is a mapping, not a job. A job names it under 'mapping', beside a 'source' and a 'destination'.");
            return null;
        }

        // A misspelled key would make the checks of what depends on it misleading.
        return _file.Shapes.AllowOnly(root, "a job", Keys) ? root : null;
    }

    private string ReadName(YamlMap root) => _file.Shapes.Text(root, "name")?.Text ?? Path.GetFileNameWithoutExtension(path);

    private JobDefinition? ReadJob()
    {
        if (ReadRoot(out var text) is not { } written)
        {
            return null;
        }

        var (root, shapes) = ((YamlMap)_file.Variables.Expand(written), _file.Shapes);
        var sources = new SourceReader(_file);
        var tables = sources.ReadTables(root);
        if (root["source"] is null && (root["tables"] is null || YamlShapes.ItemsOf(root["transforms"]).Count == 0))
        {
            shapes.Report(root.At, "A job needs a 'source', or 'tables' and a transform that builds its rows from them.");
        }

        var registry = ReadRegistries(root, out var registryFiles);
        var gates = new GateReader(_file, root);
        var mapping = ReadMapping(shapes.Text(root, "mapping"), registryFiles);
        var source = root["source"] is { } node ? sources.Read(node, isMain: true, gates.PrimaryKey is [var only] ? only : null) : null;
        sources.RefuseUnusedParameters(root);
        var transforms = new TransformReader(_file, registry).ReadAll(root, [.. tables.Keys]);
        return new JobDefinition
        {
            At = root.At,
            Path = Path.GetFullPath(path),
            Fingerprint = TextDigest.Of([text, mapping.File?.Text, .. registryFiles.Select(file => file.Text)]),
            Ingredients = new JobIngredients(_file.Variables.Uses, [.. CodePaths(root, registry)]),
            Settings = settings,
            Choices = [.. Choices(transforms, tables.Values.Prepend(source))],
            Name = ReadName(root),
            Source = source,
            Tables = tables,
            Transforms = transforms,
            Rules = gates.Rules,
            PrimaryKey = gates.PrimaryKey,
            Mapping = mapping,
            Destinations = DestinationReader.Read(_file, root),
            State = ReadState(root),
            RejectsPath = shapes.Text(root, "rejects") is { } rejects ? _file.Resolve(rejects) : null,
            Warnings = [.. _file.Problems.InFileOrder().Where(problem => !problem.Kind.IsError)],
        };
    }

    private JobMapping ReadMapping(YamlScalar? name, IReadOnlyList<SourceFile> registries)
    {
        var text = name is null ? null : _file.ReadText(_file.Resolve(name), name.At);
        var mapping = new JobMapping(text, [.. registries.Select(registry => registry.Path)], settings.CacheFolder, _file.Variables.Secrets);
        _file.Problems.AddRange(text is null ? [] : MappingCompiler.Check(text.Text, columns: null, mapping.Options).Select(diagnostic => diagnostic.Problem));
        return mapping;
    }

    private StateDefinition? ReadState(YamlMap root)
    {
        if (root["state"] is not YamlMap state)
        {
            return _file.Shapes.Text(root, "state") is { } file ? StateDefinition.OfFile(_file.Resolve(file)) : null;
        }

        if (_file.Shapes.AllowOnly(state, "a state", StateKeys) && state["postgres"] is null)
        {
            _file.Shapes.Report(state.At, "'state' is a file, or {postgres: CONNECTION}.");
        }

        return _file.Shapes.Text(state, "postgres") is { } connection ? StateDefinition.OfPostgres(connection.Text) : null;
    }

    // A variable inside SQL is a parameter in all but name.
    private IEnumerable<Choice> Choices(IEnumerable<TableTransform> transforms, IEnumerable<SourceDefinition?> sources) =>
    [
        .. transforms.SelectMany(transform => transform.Tokens).Select(token => Choice.Of($"${token.Key}", token.Value)),
        .. sources.SelectMany(source => source?.Query?.Parameters.ToList() ?? []).Select(parameter => Choice.Of($"@{parameter.Key}", parameter.Value)),
        .. _file.Variables.Uses.Where(use => use.Key is "query" or "sql").Select(use => Choice.Of($"${{{use.Name}}}", use.Value)),
    ];

    private IEnumerable<string> CodePaths(YamlMap root, IEnumerable<RegistryEntry> registry) =>
    [
        .. YamlShapes.ItemsOf(root["transforms"]).OfType<YamlMap>().SelectMany(transform => transform.Entries)
            .Where(entry => entry.Name is "function_path" or "assembly" or "references")
            .SelectMany(entry => YamlShapes.ItemsOf(entry.Value)).OfType<YamlScalar>().Select(_file.Resolve),
        .. registry.SelectMany(entry => entry.References.Append(entry.Code?.File).Append(entry.Assembly)).OfType<string>(),
    ];

    private List<RegistryEntry> ReadRegistries(YamlMap root, out IReadOnlyList<SourceFile> files)
    {
        files = [.. _file.Shapes.Texts(root, "registry").Select(name => _file.ReadText(_file.Resolve(name), name.At)).OfType<SourceFile>()];
        List<CheckedRegistry> registries = [.. files.Select(RegistryReader.Read)];
        _file.Problems.AddRange(registries.SelectMany(registry => registry.Problems));
        return [.. registries.SelectMany(registry => registry.Entries)];
    }
}
