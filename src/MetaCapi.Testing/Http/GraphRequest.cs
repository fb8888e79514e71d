using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using System.Text.Unicode;
using Microsoft.AspNetCore.WebUtilities;
using Microsoft.Net.Http.Headers;

namespace MetaCapi.Testing.Http;

/// <summary>A request's path and parameters, gathered from its header, query and body; the later of these wins.</summary>
internal sealed partial class GraphRequest : IDisposable
{
    private static readonly string[] TextParameters =
        ["access_token", "appsecret_proof", "test_event_code", "partner_agent", "upload_tag", "namespace_id", "upload_id", "upload_source"];

    private readonly Dictionary<string, string> _parameters = [];
    private JsonDocument? _body;
    private JsonDocument? _dataText;

    private GraphRequest(RawRequest raw)
    {
        IsPost = raw.Method == "POST";
        if (EventsPath().Match(raw.Path) is { Success: true } path)
        {
            Version = path.Groups["version"].Value;
            PixelId = path.Groups["pixel"] is { Success: true } pixel ? pixel.Value : null;
        }

        if (raw.Authorization?.Split(' ', 2, StringSplitOptions.TrimEntries) is [var scheme, var token]
            && scheme.Equals("Bearer", StringComparison.OrdinalIgnoreCase))
        {
            _parameters["access_token"] = token;
        }

        AddForm(raw.Query);
    }

    public bool IsPost { get; }

    public string? Version { get; }

    public string? PixelId { get; }

    /// <summary>Valid until this is disposed.</summary>
    public JsonElement Data { get; private set; }

    /// <summary>Why the body could not be read.</summary>
    public string? Problem { get; private set; }

    public IEnumerable<string> UnknownParameters => _parameters.Keys.Where(name => name != "data" && !TextParameters.Contains(name));

    public string? this[string name] => _parameters.GetValueOrDefault(name);

    public static async Task<GraphRequest> ReadAsync(RawRequest raw, ArraySegment<byte> body)
    {
        var request = new GraphRequest(raw);
        try
        {
            request.Problem = body.Count == 0 ? null : await request.AddBodyAsync(raw, body).ConfigureAwait(false);
            if (request["data"] is { } text && request.Data.ValueKind == JsonValueKind.Undefined)
            {
                request._dataText = JsonDocument.Parse(text);
                request.Data = request._dataText.RootElement;
            }
        }
        catch (JsonException e)
        {
            // The exception's own text may quote the body.
            request.Problem = $"The JSON is malformed or over 64 levels deep, at line {e.LineNumber + 1}, byte {e.BytePositionInLine + 1}.";
        }
        catch (InvalidOperationException)
        {
            request.Problem = "A parameter holds half of a surrogate pair.";
        }
        catch (Exception e) when (e is IOException or InvalidDataException)
        {
            request.Problem = "The multipart form is malformed.";
        }

        return request;
    }

    public void Dispose()
    {
        _body?.Dispose();
        _dataText?.Dispose();
    }

    [GeneratedRegex(@"\A/(?<version>v[0-9]{1,3}\.[0-9])/((?<pixel>[0-9]{1,32})|[^/]+)/events/?\z", RegexOptions.ExplicitCapture)]
    private static partial Regex EventsPath();

    private async Task<string?> AddBodyAsync(RawRequest raw, ArraySegment<byte> body)
    {
        if (raw.ContentEncoding is not (null or "" or "identity"))
        {
            return "Meta documents no Content-Encoding. Send the body uncompressed.";
        }

        if (!Utf8.IsValid(body))
        {
            return "The body is not UTF-8.";
        }

        _ = MediaTypeHeaderValue.TryParse(raw.ContentType, out var type);
        switch (type?.MediaType.Value?.ToLowerInvariant())
        {
            case "application/json":
                return AddJson(body);
            case "application/x-www-form-urlencoded":
                AddForm(Encoding.UTF8.GetString(body));
                return null;
            case "multipart/form-data" when HeaderUtilities.RemoveQuotes(type.Boundary) is { Length: > 0 and <= 70 } boundary:
                await AddMultipartAsync(boundary.ToString(), body).ConfigureAwait(false);
                return null;
            default:
                return "The Content-Type must be application/json or a form.";
        }
    }

    private string? AddJson(ArraySegment<byte> body)
    {
        _body = JsonDocument.Parse(body.AsMemory());
        if (_body.RootElement.ValueKind != JsonValueKind.Object)
        {
            return "The body must be a JSON object with the events in data.";
        }

        string? problem = null;
        foreach (var member in _body.RootElement.EnumerateObject())
        {
            if (member.Value.ValueKind == JsonValueKind.String)
            {
                _parameters[member.Name] = member.Value.GetString()!;
            }
            else if (member.NameEquals("data"u8))
            {
                Data = member.Value;
            }
            else if (!TextParameters.Contains(member.Name))
            {
                _parameters[member.Name] = "";
            }
            else if (member.Value.ValueKind != JsonValueKind.Null)
            {
                problem ??= $"The parameter {member.Name} must be a string.";
            }
        }

        return problem;
    }

    private void AddForm(string text)
    {
        foreach (var pair in new QueryStringEnumerable(text))
        {
            _parameters[pair.DecodeName().ToString()] = pair.DecodeValue().ToString();
        }
    }

    private async Task AddMultipartAsync(string boundary, ArraySegment<byte> body)
    {
        using var stream = new MemoryStream(body.Array!, body.Offset, body.Count);
        var reader = new MultipartReader(boundary, stream);
        while (await reader.ReadNextSectionAsync().ConfigureAwait(false) is { } section)
        {
            if (HeaderUtilities.RemoveQuotes(section.GetContentDispositionHeader()?.Name ?? default).Value is { } name)
            {
                using var text = new StreamReader(section.Body);
                _parameters[name] = await text.ReadToEndAsync().ConfigureAwait(false);
            }
        }
    }
}
