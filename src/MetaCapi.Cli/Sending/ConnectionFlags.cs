using System.CommandLine;

namespace MetaCapi.Cli;

/// <summary>The options that say where requests go, and for which pixel and with which token.</summary>
internal sealed class ConnectionFlags
{
    private const int LongestToken = 16 * 1024;

    private readonly Option<string> _pixelId = new("--pixel-id") { Description = "The pixel or dataset; by default META_PIXEL_ID", HelpName = "ID" };
    private readonly Option<string> _tokenFile = new("--access-token-file")
    {
        Description = "A file that holds the token; by default META_ACCESS_TOKEN holds it",
        HelpName = "FILE",
    };

    private readonly Option<bool> _sandbox = new("--sandbox") { Description = "Send to a local stand-in, which needs no pixel or token" };
    private readonly Option<string> _endpoint = new("--endpoint") { Description = "Where to send; by default Meta", HelpName = "URL" };
    private readonly Option<string> _apiVersion = new("--api-version") { Description = "The Graph API version; by default v26.0", HelpName = "V" };

    public ConnectionFlags(Command command) => Array.ForEach<Option>([_pixelId, _tokenFile, _sandbox, _endpoint, _apiVersion], command.Add);

    public string? TokenFile(ParseResult parsed) => parsed.GetValue(_tokenFile);

    /// <summary>Reads the options and the environment, except for the token, which <see cref="ReadToken"/> gives.</summary>
    public SendSettings ReadWithoutToken(ParseResult parsed)
    {
        var (usesSandbox, endpoint) = (parsed.GetValue(_sandbox), parsed.GetValue(_endpoint));
        if (usesSandbox && endpoint is not null)
        {
            throw new UsageException("--sandbox and --endpoint both say where to send. Leave one out.");
        }

        var client = new CapiOptions
        {
            PixelId = (parsed.GetValue(_pixelId) ?? Variable("META_PIXEL_ID") ?? (usesSandbox ? "1" : "")).Trim(),
            AccessToken = "",
            AppSecret = usesSandbox ? null : Variable("META_APP_SECRET"),
        };
        client.Endpoint = endpoint is null ? client.Endpoint : ParseEndpoint(endpoint);
        client.ApiVersion = parsed.GetValue(_apiVersion) ?? client.ApiVersion;
        return new SendSettings(client) { NamesPixel = parsed.GetValue(_pixelId) is not null, UsesSandbox = usesSandbox };
    }

    /// <summary>The token, or an empty text if neither a file nor the environment gives one.</summary>
    public string ReadToken(ParseResult parsed)
    {
        if (parsed.GetValue(_sandbox))
        {
            return "no-token-needed";
        }

        return TokenFile(parsed) is { } file ? ReadTokenFile(file) : Variable("META_ACCESS_TOKEN") ?? "";
    }

    private static string? Variable(string name) => Environment.GetEnvironmentVariable(name)?.Trim() is { Length: > 0 } value ? value : null;

    private static Uri ParseEndpoint(string text) =>
        Uri.TryCreate(text, UriKind.Absolute, out var uri) ? uri : throw new UsageException("--endpoint must be an address such as http://127.0.0.1:8080.");

    private static string ReadTokenFile(string path)
    {
        try
        {
            using var reader = new StreamReader(path);
            var text = new char[LongestToken];
            var length = reader.ReadBlock(text);
            var token = new string(text, 0, length).Trim();
            return length < text.Length && CapiPixel.IsToken(token)
                ? token
                : throw new UsageException("The file that --access-token-file names must hold the token and nothing else.");
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            // The exception quotes the path, which may be the token itself.
            throw new UsageException("The file that --access-token-file names does not exist, or cannot be read.");
        }
    }
}
