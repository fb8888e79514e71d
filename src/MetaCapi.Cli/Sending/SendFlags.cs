using System.CommandLine;

namespace MetaCapi.Cli;

/// <summary>The options of every command that sends.</summary>
internal sealed class SendFlags
{
    private const int LongestToken = 16 * 1024;

    private readonly Option<string> _pixelId = new("--pixel-id") { Description = "The pixel or dataset; by default META_PIXEL_ID", HelpName = "ID" };
    private readonly Option<string> _tokenFile = new("--access-token-file") { Description = "A file that holds the token; by default META_ACCESS_TOKEN holds it", HelpName = "FILE" };
    private readonly Option<bool> _sandbox = new("--sandbox") { Description = "Send to a local stand-in, which needs no pixel or token" };
    private readonly Option<string> _endpoint = new("--endpoint") { Description = "Where to send; by default Meta", HelpName = "URL" };
    private readonly Option<string> _testEventCode = new("--test-event-code") { Description = "Show the events under Test Events; Meta still uses them", HelpName = "CODE" };
    private readonly Option<string> _apiVersion = new("--api-version") { Description = "The Graph API version; by default v26.0", HelpName = "V" };
    private readonly Option<int?> _batchSize = new("--batch-size") { Description = "Events in a request, 1 to 1000 (the default)", HelpName = "N" };
    private readonly Option<int?> _concurrency = new("--concurrency") { Description = "Requests in flight; by default 4", HelpName = "N" };
    private readonly Option<int?> _maxRetries = new("--max-retries") { Description = "Resends after temporary faults; by default 6", HelpName = "N" };
    private readonly Option<string> _state = new("--state") { Description = "A ledger, with which a rerun skips what was delivered", HelpName = "FILE" };
    private readonly Option<string> _rejects = new("--rejects") { Description = "Where to add failed rows, as JSON Lines", HelpName = "FILE" };
    private readonly Option<string> _output = new("--output") { Description = "How to print batches: table (the default), jsonl or csv", HelpName = "KIND" };

    public SendFlags(Command command) => Array.ForEach<Option>(
        [_pixelId, _tokenFile, _sandbox, _endpoint, _testEventCode, _apiVersion, _batchSize, _concurrency, _maxRetries, _state, _rejects, _output], command.Add);

    /// <summary>The files that the options name.</summary>
    public string?[] Files(ParseResult parsed) => [parsed.GetValue(_tokenFile), parsed.GetValue(_state), parsed.GetValue(_rejects)];

    /// <summary>Reads the options and the environment. <see cref="SendSettings.Check"/> then tells whether they are complete.</summary>
    public SendSettings Read(ParseResult parsed)
    {
        var (usesSandbox, endpoint) = (parsed.GetValue(_sandbox), parsed.GetValue(_endpoint));
        if (usesSandbox && endpoint is not null)
        {
            throw new UsageException("--sandbox and --endpoint both say where to send. Leave one out.");
        }

        var client = new CapiOptions
        {
            PixelId = (parsed.GetValue(_pixelId) ?? Variable("META_PIXEL_ID") ?? (usesSandbox ? "1" : "")).Trim(),
            AccessToken = usesSandbox ? "no-token-needed" : parsed.GetValue(_tokenFile) is { } file ? ReadToken(file) : Variable("META_ACCESS_TOKEN") ?? "",
            AppSecret = usesSandbox ? null : Variable("META_APP_SECRET"),
            TestEventCode = parsed.GetValue(_testEventCode),
        };
        client.Endpoint = endpoint is null ? client.Endpoint : Uri.TryCreate(endpoint, UriKind.Absolute, out var uri) ? uri : throw new UsageException("--endpoint must be an address such as http://127.0.0.1:8080.");
        client.ApiVersion = parsed.GetValue(_apiVersion) ?? client.ApiVersion;
        client.BatchSize = parsed.GetValue(_batchSize) ?? client.BatchSize;
        client.MaxConcurrency = parsed.GetValue(_concurrency) ?? client.MaxConcurrency;
        client.MaxRetries = parsed.GetValue(_maxRetries) ?? client.MaxRetries;
        return new SendSettings(client)
        {
            NamesPixel = parsed.GetValue(_pixelId) is not null,
            NamesOutput = parsed.GetValue(_output) is not null,
            UsesSandbox = usesSandbox,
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

    private static string? Variable(string name) => Environment.GetEnvironmentVariable(name)?.Trim() is { Length: > 0 } value ? value : null;

    private static string ReadToken(string path)
    {
        try
        {
            using var reader = new StreamReader(path);
            var text = new char[LongestToken];
            var length = reader.ReadBlock(text);
            var token = new string(text, 0, length).Trim();
            return length < text.Length && CapiPixel.IsToken(token) ? token : throw new UsageException("The file that --access-token-file names must hold the token and nothing else.");
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            // The exception quotes the path, which may be the token itself.
            throw new UsageException("The file that --access-token-file names does not exist, or cannot be read.");
        }
    }
}
