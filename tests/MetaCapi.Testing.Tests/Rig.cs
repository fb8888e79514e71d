using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.Extensions.Time.Testing;

namespace MetaCapi.Testing.Tests;

public enum Transport
{
    Handler,
    Kestrel,
}

/// <summary>A sandbox on a fake clock, and a plain HTTP client for it.</summary>
internal sealed class Rig(CapiSandbox sandbox, HttpClient client, FakeTimeProvider clock) : IAsyncDisposable
{
    public const long Now = 1772452800; // 2026-03-02 12:00 UTC
    public const string Token = "EAAB-test-token";
    public const string Path = "v26.0/123/events";

    /// <summary>Meta's own example: the SHA-256 of john_smith@gmail.com.</summary>
    public const string Hash = "62a14e44f765419d10fea99367361a727c12365e2520f32218d505ed9aa0f62f";

    public CapiSandbox Sandbox => sandbox;

    public HttpClient Client => client;

    public FakeTimeProvider Clock => clock;

    public static async Task<Rig> StartAsync(SandboxOptions? options = null, Transport transport = Transport.Handler)
    {
        var clock = new FakeTimeProvider(DateTimeOffset.FromUnixTimeSeconds(Now));
        options ??= new SandboxOptions();
        options.TimeProvider = clock;
        var sandbox = transport == Transport.Kestrel ? await CapiSandbox.StartAsync(options) : new CapiSandbox(options);
        var handler = transport == Transport.Kestrel ? new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false } : sandbox.CreateHandler();
        return new Rig(sandbox, new HttpClient(handler) { BaseAddress = sandbox.Endpoint }, clock);
    }

    /// <summary>A faultless event, with the members of <paramref name="changes"/> put in, or taken out where null. Single quotes stand for double.</summary>
    public static string Event(string id = "1", string changes = "")
    {
        var json = Parse($"'event_name':'Lead','event_time':{Now},'event_id':'{id}','action_source':'email','user_data':{{'em':'HASH'}}");
        foreach (var (key, value) in Parse(changes))
        {
            json.Remove(key);
            if (value is not null)
            {
                json[key] = value.DeepClone();
            }
        }

        return json.ToJsonString();

        static JsonObject Parse(string members) => JsonNode.Parse("{" + members.Replace('\'', '"').Replace("HASH", Hash) + "}").AsObject();
    }

    public static string[] Events(int count, int first = 0) => [.. Enumerable.Range(first, count).Select(i => Event($"{i}"))];

    public static StringContent Json(string text) => new(text, Encoding.UTF8, "application/json");

    public static StringContent Body(string[] events, string more = "", string token = Token) =>
        Json($$"""{"data":[{{string.Join(',', events)}}],"access_token":"{{token}}"{{more}}}""");

    public Task<Answer> SendAsync(params string[] events) => PostAsync(Body(events));

    public async Task<Answer> PostAsync(HttpContent content, string path = Path, CancellationToken cancellationToken = default)
    {
        using var response = await client.PostAsync(path, content, cancellationToken);
        return new Answer(response, await response.Content.ReadAsStringAsync(cancellationToken));
    }

    public ValueTask DisposeAsync()
    {
        client.Dispose();
        return sandbox.DisposeAsync();
    }
}

internal sealed record Answer(HttpResponseMessage Response, string Text)
{
    public int Status => (int)Response.StatusCode;

    public JsonElement Json => JsonElement.Parse(Text);

    public JsonElement Error => Json.GetProperty("error");

    public string[] Messages => [.. Json.GetProperty("messages").EnumerateArray().Select(message => message.GetString())];

    /// <summary>"200: 3" for three events received; "400: 100/2804003" for an error.</summary>
    public string Outcome => Json.TryGetProperty("events_received", out var count)
        ? $"{Status}: {count}"
        : $"{Status}: {Error.GetProperty("code")}{(Error.TryGetProperty("error_subcode", out var subcode) ? $"/{subcode}" : "")}";
}
