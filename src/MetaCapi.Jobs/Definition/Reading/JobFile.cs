using MetaCapi.Catalogue;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Model;
using MetaCapi.Compiler.Parsing;
using MetaCapi.Dynamic;
using MetaCapi.Etl;
using MetaCapi.Jobs.Results;

namespace MetaCapi.Jobs.Definition;

/// <summary>What the readers of a job's parts share: its problems, its variables and its folder.</summary>
internal sealed class JobFile
{
    private readonly string _folder;

    public JobFile(string path, JobSettings settings)
    {
        Settings = settings;
        _folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        Shapes = new YamlShapes(Problems, JobProblems.BadJob);
        Variables = new Variables(settings.Environment);
    }

    public JobSettings Settings { get; }

    public ProblemList Problems { get; } = new();

    public YamlShapes Shapes { get; }

    public Variables Variables { get; }

    public string Resolve(YamlScalar path)
    {
        if (!ConnectionText.IsConnection(path.Text))
        {
            return Path.GetFullPath(path.Text.Replace('\0', '?'), _folder);
        }

        Shapes.Report(path.At, $"This {ConnectionText.NotAPath}");
        return Path.Join(_folder, "(connection)");
    }

    /// <summary>The items under a key, each of which must be a map. One map counts as a list of one.</summary>
    public IEnumerable<YamlMap> Maps(YamlMap owner, string key, string example)
    {
        foreach (var item in YamlShapes.ItemsOf(owner[key]))
        {
            if (item is YamlMap map)
            {
                yield return map;
            }
            else
            {
                Shapes.Report(item.At, $"An item of '{key}' is a map, such as {example}.");
            }
        }
    }

    /// <summary>The text under a key if it is one of <paramref name="choices"/>.</summary>
    public string? Choice(YamlMap map, string key, IReadOnlyList<string> choices)
    {
        if (Shapes.Text(map, key) is not { } text)
        {
            return null;
        }

        var choice = choices.FirstOrDefault(choice => Names.Match(choice, text.Text));
        if (choice is null)
        {
            Shapes.Report(text.At, $"'{key}' must be one of {string.Join(", ", choices)}.{Names.Suggest(Names.Nearest(text.Text, choices))}");
        }

        return choice;
    }

    public int? PositiveInteger(YamlMap map, string key)
    {
        if (Shapes.Text(map, key) is not { } text)
        {
            return null;
        }

        if (Literal.From(text).AsInteger is > 0 and <= int.MaxValue and long number)
        {
            return (int)number;
        }

        Shapes.Report(text.At, $"'{key}' must be a whole number above zero.");
        return null;
    }

    /// <summary>Reads a file that is named at <paramref name="at"/>; null after reporting why it cannot be.</summary>
    public SourceFile? ReadText(string path, Position at)
    {
        if (File.Exists(path))
        {
            return UserFiles.Read(path, Problems);
        }

        Problems.Add(JobProblems.MissingFile, at, $"The file {path} does not exist.");
        return null;
    }
}
