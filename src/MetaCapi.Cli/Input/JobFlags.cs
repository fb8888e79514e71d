using System.CommandLine;
using MetaCapi.Dynamic;
using MetaCapi.Etl;

namespace MetaCapi.Cli;

/// <summary>The options with which a job is loaded.</summary>
internal sealed class JobFlags
{
    private readonly Option<string[]> _tokens = new("--token")
    {
        Description = "Sets a token in every transform that takes it; it may be repeated",
        HelpName = "KEY=VALUE",
    };

    private readonly Option<string[]> _parameters = new("--param")
    {
        Description = "Sets a parameter in every query that has it; it may be repeated",
        HelpName = "NAME=VALUE",
    };

    public JobFlags(Command command) => Array.ForEach<Option>([_tokens, _parameters], command.Add);

    public static Argument<string> NewJobArgument() => new("JOB") { Description = "A job file, in YAML or JSON" };

    public JobSettings Read(ParseResult parsed, bool readsRows) => new()
    {
        Tokens = Pairs(parsed, _tokens, "--token takes KEY=VALUE, for a transform. The access token comes from META_ACCESS_TOKEN or --access-token-file."),
        Parameters = Pairs(parsed, _parameters, "--param takes NAME=VALUE, for a query's @NAME."),
        CacheFolder = CodeCache.DefaultFolder,
        ReadsNoRows = !readsRows,
    };

    // What lacks the = may be an access token, so it is not quoted.
    private static Dictionary<string, string> Pairs(ParseResult parsed, Option<string[]> option, string usage) => (parsed.GetValue(option) ?? [])
        .Select(pair => pair.Split('=', 2) is [not "", _] parts ? parts : throw new UsageException(usage))
        .GroupBy(parts => parts[0])
        .ToDictionary(repeats => repeats.Key, repeats => repeats.Last()[1]);
}
