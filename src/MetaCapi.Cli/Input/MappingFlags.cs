using System.CommandLine;
using MetaCapi.Dynamic;
using MetaCapi.Jobs.Mappers;
using MetaCapi.Jobs.Sources;

namespace MetaCapi.Cli;

/// <summary>The options that say how rows become events.</summary>
internal sealed class MappingFlags
{
    private readonly Option<string> _mapping = new("--mapping", "-m") { Description = "The mapping; without one, the columns' names decide", HelpName = "FILE" };
    private readonly Option<string> _actionSource = NewActionSourceOption();
    private readonly Option<string[]> _registries = NewRegistryOption();

    public MappingFlags(Command command) => Array.ForEach<Option>([_mapping, _actionSource, _registries], command.Add);

    public static Option<string> NewActionSourceOption() =>
        new("--action-source") { Description = "The action_source of rows that name none; by default website", HelpName = "NAME" };

    public static Option<string[]> NewRegistryOption() =>
        new("--registry") { Description = "A registry of your own steps; by default each *.transforms.yaml beside the mapping", HelpName = "FILE" };

    /// <summary>The files that the options name.</summary>
    public string?[] Files(ParseResult parsed) => [parsed.GetValue(_mapping), .. parsed.GetValue(_registries) ?? []];

    public TableJob JobFor(JobSource source, ParseResult parsed, Tool tool)
    {
        var (path, actionSource, registries) = (parsed.GetValue(_mapping), parsed.GetValue(_actionSource), parsed.GetValue(_registries) ?? []);
        if (path is not null && actionSource is not null)
        {
            throw new UsageException("--action-source is for a table without a mapping. Set action_source in the mapping.");
        }

        var mapping = JobMapping.Open(path, registries, CodeCache.DefaultFolder);
        return new TableJob(source, mapping, actionSource is null ? null : DefaultActionSource.Parse(actionSource), tool.Messages);
    }
}
