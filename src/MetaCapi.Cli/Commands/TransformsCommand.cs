using System.CommandLine;
using MetaCapi.Catalogue;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Registry;
using MetaCapi.Dynamic;
using MetaCapi.Jobs.Definition;
using MetaCapi.Jobs.Mappers;

namespace MetaCapi.Cli;

internal sealed class TransformsCommand : ToolCommand
{
    private readonly Argument<string[]> _paths = new("PATH") { Description = "Registries, folders of them, or jobs that name them; by default this folder", Arity = ArgumentArity.ZeroOrMore };
    private readonly Option<string[]> _tags = new("--tag") { Description = "Only the entries with this tag; it may be repeated", HelpName = "T" };

    public TransformsCommand()
        : base("transforms", "List the transforms of registries")
    {
        Add(_paths);
        Add(_tags);
    }

    protected override Task<ExitCode> RunAsync(ParseResult parsed, Tool tool)
    {
        var paths = (parsed.GetValue(_paths) is [_, ..] given ? given : ["."]).SelectMany(RegistriesAt).Distinct().ToList();
        if (paths.Count == 0)
        {
            throw new UsageException("There is no *.transforms.yaml here. Name a registry, its folder, or a job that has one.");
        }

        var problems = new ProblemList();
        var registries = paths.Select(path => UserFiles.Read(path, problems)).Where(file => file is not null).Select(file => RegistryReader.Read(file!)).ToList();
        problems.AddRange(registries.SelectMany(registry => registry.Problems));
        tool.Messages.Diagnostics(MappingDiagnostic.From(problems));

        var (all, tags) = (registries.SelectMany(registry => registry.Entries).ToList(), parsed.GetValue(_tags) ?? []);
        var shown = all.Where(entry => tags.All(tag => entry.Tags.Contains(tag, StringComparer.OrdinalIgnoreCase)))
            .OrderBy(entry => entry.Name, StringComparer.Ordinal).ThenByDescending(entry => entry.Version).ToList();
        shown.SelectMany(Describe).ToList().ForEach(line => tool.Output.WriteLine(Names.Printable(line)));
        tool.Messages.Line(shown.Count == all.Count ? $"{Words.Count(all.Count, "transform")}." : $"{shown.Count} of {Words.Count(all.Count, "transform")}.");
        if (shown.Count == 0 && all.SelectMany(entry => entry.Tags).Distinct().Order(StringComparer.Ordinal).ToList() is [_, ..] known)
        {
            tool.Messages.Hint($"The tags are {Words.List(known)}.");
        }

        return Task.FromResult(problems.HasErrors ? ExitCode.BadInput : ExitCode.Success);
    }

    private static IEnumerable<string> RegistriesAt(string path)
    {
        if (Directory.Exists(path))
        {
            return JobMapping.RegistriesIn(path);
        }

        return !RegistryReader.IsRegistry(path) && JobReader.IsJob(path) ? JobReader.RegistriesOf(path) : [path];
    }

    private static IEnumerable<string> Describe(RegistryEntry entry) =>
    [
        $"{entry.Name} {entry.Version} ({(entry.Sql is null ? "C#" : "SQL")}){(entry.Tags.Count == 0 ? "" : $" [{string.Join(", ", entry.Tags)}]")}",
        .. new[] { entry.Description, entry.Author == "" ? "" : $"By {entry.Author}" }.Where(text => text != "").Select(text => "  " + text.Trim().ReplaceLineEndings(" ")),
        .. (entry.Tokens ?? []).Select(token =>
            $"  - {token.Name.Text}: {token.Type}{(token.Default is { } value ? $" = {value}" : token.IsRequired ? ", required" : "")}{(token.Description == "" ? "" : $". {token.Description}")}"),
    ];
}
