using System.CommandLine;
using MetaCapi.Jobs.Positions;

namespace MetaCapi.Cli;

/// <summary>The options of every command that sends.</summary>
internal sealed class SendFlags
{
    private readonly ConnectionFlags _connection;
    private readonly Option<string> _testEventCode = new("--test-event-code") { Description = "Show the events under Test Events; Meta still uses them", HelpName = "CODE" };
    private readonly Option<int?> _batchSize = new("--batch-size") { Description = "Events in a request, 1 to 1000 (the default)", HelpName = "N" };
    private readonly Option<int?> _concurrency = new("--concurrency") { Description = "Requests in flight; by default 4", HelpName = "N" };
    private readonly Option<int?> _maxRetries = new("--max-retries") { Description = "Resends after temporary faults; by default 6", HelpName = "N" };
    private readonly Option<string> _timeout = new("--timeout") { Description = "How long one request may take; by default 60s", HelpName = "TIME" };
    private readonly Option<string> _maxOutage =
        new("--max-outage") { Description = "Exit with 3 when nothing has got through for this long; by default 5m", HelpName = "TIME" };
    private readonly Option<bool> _forwardsToMeta = new("--forwards-to-meta") { Description = "The endpoint is a gateway to Meta, and no rehearsal" };
    private readonly Option<string> _state = FilePaths.NewStateOption("A ledger, with which a rerun skips what was delivered");
    private readonly Option<string> _rejects = new("--rejects") { Description = "Where to add failed rows, as JSON Lines", HelpName = "FILE" };
    private readonly Option<string> _output = new("--output") { Description = "How to print batches: table (the default), jsonl or csv", HelpName = "KIND" };

    public SendFlags(Command command)
    {
        _connection = new ConnectionFlags(command);
        Array.ForEach<Option>(
            [_forwardsToMeta, _testEventCode, _batchSize, _concurrency, _maxRetries, _timeout, _maxOutage, _state, _rejects, _output], command.Add);
    }

    /// <summary>Null if the option is not given.</summary>
    public static TimeSpan? ReadDuration(ParseResult parsed, Option<string> option) => parsed.GetValue(option) is { } text
        ? Duration.Parse(text) ?? throw new UsageException($"{option.Name} must be a length of time {Duration.Examples}, above zero and at most 40 days.")
        : null;

    /// <summary>The files that the options name.</summary>
    public string?[] Files(ParseResult parsed) => [_connection.TokenFile(parsed), parsed.GetValue(_state), parsed.GetValue(_rejects)];

    /// <summary>Reads the options and the environment. <see cref="SendSettings.Check"/> then tells whether they are complete.</summary>
    public SendSettings Read(ParseResult parsed)
    {
        var settings = _connection.ReadWithoutToken(parsed);
        var client = settings.Client;
        client.AccessToken = _connection.ReadToken(parsed);
        client.TestEventCode = parsed.GetValue(_testEventCode);
        client.BatchSize = parsed.GetValue(_batchSize) ?? client.BatchSize;
        client.MaxConcurrency = parsed.GetValue(_concurrency) ?? client.MaxConcurrency;
        client.MaxRetries = parsed.GetValue(_maxRetries) ?? client.MaxRetries;
        client.RequestTimeout = ReadDuration(parsed, _timeout) ?? client.RequestTimeout;
        client.ForwardsToMeta = parsed.GetValue(_forwardsToMeta);
        if (client.ForwardsToMeta && settings.UsesSandbox)
        {
            throw new UsageException("The sandbox forwards nothing to Meta. Leave out --forwards-to-meta, or name the gateway with --endpoint.");
        }

        return settings with
        {
            TokenFile = settings.UsesSandbox ? null : _connection.TokenFile(parsed),
            MaxOutage = ReadDuration(parsed, _maxOutage),
            NamesOutput = parsed.GetValue(_output) is not null,
            StatePath = parsed.GetValue(_state),
            RejectsPath = parsed.GetValue(_rejects),
            Output = parsed.GetValue(_output)?.ToLowerInvariant() switch
            {
                null or "table" => ResultFormat.Table,
                "jsonl" => ResultFormat.Jsonl,
                "csv" => ResultFormat.Csv,
                _ => throw new UsageException("--output must be table, jsonl or csv. To save the results, redirect standard output."),
            },
        };
    }
}
