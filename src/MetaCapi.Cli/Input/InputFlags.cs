using System.CommandLine;
using MetaCapi.Etl;
using MetaCapi.Jobs.Sources;

namespace MetaCapi.Cli;

/// <summary>The INPUT argument and its options. It takes several names, since a shell expands a pattern that has no quotes.</summary>
internal sealed class InputFlags
{
    private readonly SourceFlags _source;
    private readonly Argument<string[]> _paths = new("INPUT")
    {
        Description = "A CSV, JSON, JSON Lines, Parquet or xlsx file, a pattern, or - for standard input",
        Arity = ArgumentArity.OneOrMore,
    };

    public InputFlags(Command command)
    {
        command.Add(_paths);
        _source = new SourceFlags(command);
    }

    public string[] Paths(ParseResult parsed) => parsed.GetRequiredValue(_paths);

    public JobSource Read(ParseResult parsed, Tool tool) => _source.Read(Paths(parsed), parsed, tool);

    public TableSource Open(ParseResult parsed, Tool tool) => _source.Open(Paths(parsed), parsed, tool);
}
