using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;
using MetaCapi.Catalogue;

namespace MetaCapi.Cli;

/// <summary>Parses the arguments and runs the command that they name.</summary>
internal static class CommandLine
{
    public static async Task<int> RunAsync(Command root, string[] args)
    {
        root.Options.Add(new HelpOption());
        root.Options.Add(new VersionOption());

        // A file's name may start with @.
        var parsed = root.Parse(args is [] ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null, EnablePosixBundling = false });
        if (parsed.Action is not HelpAction)
        {
            ReportFlags.ForgetEarlierSummary(parsed);
        }

        if (Problem(parsed, args) is { } problem)
        {
            var messages = new Messages();
            messages.Error(problem);
            messages.Line($"See: metacapi {(parsed.CommandResult.Command == root ? "" : parsed.CommandResult.Command.Name + " ")}--help");
            return (int)ExitCode.BadInput;
        }

        var exitCode = await parsed.InvokeAsync(new InvocationConfiguration { ProcessTerminationTimeout = null, EnableDefaultExceptionHandler = false });
        return args is [] ? (int)ExitCode.BadInput : exitCode;
    }

    // The parser's own messages quote stray words, and one of those may be a token.
    private static string? Problem(ParseResult parsed, string[] args)
    {
        var command = parsed.CommandResult.Command;
        var known = command.Options.Concat(parsed.RootCommandResult.Command.Options).SelectMany(option => option.Aliases.Prepend(option.Name)).ToList();
        var stray = parsed.UnmatchedTokens.Concat(command.Arguments.SelectMany(argument => parsed.GetResult(argument)?.Tokens ?? []).Select(token => token.Value));
        if (stray.FirstOrDefault(word => word is ['-', _, ..] && !args.Contains("--")) is { } word)
        {
            var name = word.Split('=', ':')[0];
            return name is "--access-token" or "--token"
                ? "The token is never an argument, where other users of this machine could read it. Set META_ACCESS_TOKEN, or name a file with --access-token-file."
                : $"There is no option {Names.Quote(name)}.{Names.Suggest(Names.Nearest(name, known))}";
        }

        if (parsed.Errors.Count == 0)
        {
            return null;
        }

        var commands = command.Subcommands.Select(subcommand => subcommand.Name).ToList();
        return parsed.UnmatchedTokens is not [var first, ..] ? string.Join(" ", parsed.Errors.Select(error => Reword(error, command)).Distinct())
            : commands.Count == 0 ? "There are more arguments than the command takes."
            : $"There is no such command.{Names.Suggest(Names.Nearest(first, commands))} The commands are {string.Join(", ", commands)}.";
    }

    private static string Reword(ParseError error, Command command) => error.SymbolResult switch
    {
        OptionResult { Option: var option, Tokens.Count: 0 } => $"{option.Name} needs a value.",
        OptionResult { Option: var option, Tokens.Count: > 1 } => $"{option.Name} is given more than once.",
        OptionResult { Option: Option<int> or Option<int?> or Option<long?> } number => $"{number.Option.Name} must be a whole number.",
        ArgumentResult { Tokens.Count: 0 } when command.Arguments is [var argument, ..] => $"{argument.Name} is missing. {argument.Description}.",
        _ => error.Message,
    };
}
