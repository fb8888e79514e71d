using System.CommandLine;
using System.Text;
using MetaCapi.Catalogue;
using MetaCapi.Dynamic;

namespace MetaCapi.Cli;

internal sealed class InitCommand : ToolCommand
{
    private readonly InputFlags _input;
    private readonly Option<string> _output = new("--output", "-o") { Description = "Where to write the mapping; by default standard output", HelpName = "FILE" };
    private readonly Option<bool> _force = new("--force") { Description = "Replace the file if it exists" };
    private readonly Option<string> _currency = new("--currency") { Description = "The currency of rows that name none", HelpName = "CODE" };
    private readonly Option<string> _actionSource = MappingFlags.NewActionSourceOption();

    public InitCommand()
        : base("init", "Draft a mapping from a table's columns")
    {
        Add(_output);
        Add(_force);
        Add(_currency);
        Add(_actionSource);
        _input = new InputFlags(this);
    }

    protected override Task<ExitCode> RunAsync(ParseResult parsed, Tool tool)
    {
        var (path, currency) = (parsed.GetValue(_output), parsed.GetValue(_currency)?.ToUpperInvariant());
        if (currency is not null && !Currencies.Codes.Contains(currency))
        {
            throw new UsageException("--currency must be an ISO 4217 code such as USD.");
        }

        if (File.Exists(path) && !parsed.GetValue(_force))
        {
            throw new UsageException($"{path} exists. Name another file, or replace it with --force.");
        }

        using var source = _input.Open(parsed, tool);
        tool.Messages.NotesOnce(source.Notes);
        var draft = DraftGuesser.Draft(source.Columns, source.Sample, parsed.GetValue(_actionSource), currency);
        var yaml = Encoding.UTF8.GetBytes(DraftWriter.Write(draft));
        if (path is null or "-")
        {
            tool.Output.Write(yaml);
        }
        else
        {
            File.WriteAllBytes(FilePaths.ToWrite(path, "--output", _input.Paths(parsed)), yaml);
            var guesses = draft.Rules.Count(rule => rule.Remark is not null && !rule.IsGap) + (draft.Filter is null ? 0 : 1);
            tool.Messages.Line($"Wrote {path}, with {Words.Count(guesses, "guess", "guesses")} to read over.");
        }

        if (ModeMapper.ModeOf(source.Columns) is not MappingMode.Flat and var mode)
        {
            tool.Messages.Note($"This table needs no mapping: without -m it is read in {Words.Lower(mode)} mode.");
        }

        foreach (var gap in draft.Rules.Where(rule => rule.IsGap))
        {
            tool.Messages.Warning($"The mapping still needs {gap.Path}: {gap.Remark}.{(gap.Path == "custom_data.currency" ? " Fill it in, or pass --currency." : "")}");
        }

        if (path is not (null or "-"))
        {
            tool.Messages.Verbatim($"Next: metacapi preview {string.Join(' ', _input.Paths(parsed).Take(1).Select(Words.ShellWord))} -m {Words.ShellWord(path)} --limit 3");
        }

        return Task.FromResult(ExitCode.Success);
    }
}
