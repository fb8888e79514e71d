using System.CommandLine;
using MetaCapi.Etl;
using MetaCapi.Jobs.Sources;

namespace MetaCapi.Cli;

/// <summary>The options that settle what a file leaves ambiguous.</summary>
internal sealed class SourceFlags
{
    private readonly Option<string> _format = new("--format") { Description = "csv, json, jsonl, parquet or xlsx; by default the content decides", HelpName = "KIND" };
    private readonly Option<string> _encoding = new("--encoding") { Description = "A text file's encoding, such as windows-1251", HelpName = "NAME" };
    private readonly Option<string> _delimiter = new("--delimiter") { Description = "What separates fields: one character, or tab", HelpName = "CHAR" };
    private readonly Option<int?> _headerRow = new("--header-row") { Description = "The line or row that holds the column names", HelpName = "N" };
    private readonly Option<string> _sheet = new("--sheet") { Description = "A sheet's name or number, or the key of a JSON array", HelpName = "NAME" };

    public SourceFlags(Command command) => Array.ForEach<Option>([_format, _encoding, _delimiter, _headerRow, _sheet], command.Add);

    public TableSource Open(IReadOnlyList<string> paths, ParseResult parsed, Tool tool) =>
        Read(paths, parsed, tool).Open(new SourceRequest { OnWait = tool.Messages.Note }, tool.Interrupts.Stop);

    /// <summary>Files and patterns as one table, or standard input for <c>-</c>.</summary>
    public JobSource Read(IReadOnlyList<string> paths, ParseResult parsed, Tool tool)
    {
        var options = new SourceOptions
        {
            Format = parsed.GetValue(_format) is { } format ? SourceOptions.ParseFormat(format) : null,
            Encoding = parsed.GetValue(_encoding),
            Delimiter = parsed.GetValue(_delimiter) is { } delimiter ? SourceOptions.ParseDelimiter(delimiter) : null,
            HeaderRow = parsed.GetValue(_headerRow),
            Sheet = parsed.GetValue(_sheet),
        };
        if (paths is ["-"])
        {
            return new StreamSource(new StandardInput(tool.Interrupts.Stop), "standard input", options);
        }

        if (paths.Contains("-") || paths.Contains(""))
        {
            throw new UsageException(paths.Contains("-") ? "Standard input (-) cannot be read together with files." : "An input's name is empty.");
        }

        return paths.Count > 1 && paths.FirstOrDefault(IsYaml) is { } yaml
            ? throw new UsageException($"{yaml} is not a table. Name a mapping with -m.")
            : new FileSource(paths, options, FileWait.Attended);
    }

    private static bool IsYaml(string path) => Path.GetExtension(path) is ".yaml" or ".yml";
}
