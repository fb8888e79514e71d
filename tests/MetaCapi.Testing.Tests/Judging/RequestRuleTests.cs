using System.Net.Http.Headers;

namespace MetaCapi.Testing.Tests.Judging;

public sealed class HandlerRequestRuleTests() : RequestRuleTests(Transport.Handler);

public sealed class KestrelRequestRuleTests() : RequestRuleTests(Transport.Kestrel);

public abstract class RequestRuleTests(Transport transport)
{
    private static readonly string Data = $"[{Rig.Event("a+b &c")}]";

    [Fact]
    public async Task Replies_have_Metas_shapes()
    {
        await using var rig = await Rig.StartAsync(transport: transport);

        var success = await rig.SendAsync(Rig.Event());
        var failure = await rig.SendAsync(Rig.Event(changes: "'event_time':1"));

        Assert.Matches("""^{"events_received":1,"messages":\[],"fbtrace_id":"[\w-]+"}$""", success.Text);
        Assert.Matches(
            """^{"error":{"message":"Invalid parameter","type":"OAuthException","code":100,"error_subcode":2804003,"is_transient":false,"error_user_title":"Event Timestamp Too Old","error_user_msg":"[^"]+","fbtrace_id":"[\w-]+"}}$""",
            failure.Text);
        Assert.Equal("application/json", failure.Response.Content.Headers.ContentType.MediaType);
    }

    [Theory]
    [InlineData("json")]
    [InlineData("query")]
    [InlineData("header")]
    [InlineData("form")]
    [InlineData("multipart")]
    public async Task The_token_is_found_and_checked_wherever_Meta_takes_it(string place)
    {
        await using var rig = await Rig.StartAsync(new() { AccessToken = "right" }, transport);

        Assert.Equal("400: 190", (await PostAsync("wrong")).Outcome);
        Assert.Equal("200: 1", (await PostAsync("right")).Outcome);
        Assert.Equal("a+b &c", Assert.Single(rig.Sandbox.Events).EventId);

        Task<Answer> PostAsync(string token)
        {
            rig.Client.DefaultRequestHeaders.Authorization = place == "header" ? new AuthenticationHeaderValue("Bearer", token) : null;
            return rig.PostAsync(
                place switch
                {
                    "json" => Rig.Json($$"""{"access_token":"{{token}}","data":{{Data}}}"""),
                    "form" => new FormUrlEncodedContent([new("data", Data), new("access_token", token)]),
                    "multipart" => new MultipartFormDataContent { { new StringContent(Data), "data" }, { new StringContent(token), "access_token" } },
                    _ => Rig.Json($$"""{"data":{{Data}}}"""),
                },
                place == "query" ? $"{Rig.Path}?access_token={token}" : Rig.Path);
        }
    }

    [Fact]
    public async Task Each_listed_pixel_takes_only_its_own_token()
    {
        await using var rig = await Rig.StartAsync(new() { Pixels = { ["1"] = "one", ["2"] = "two" } }, transport);

        Assert.Equal("200: 1", await OutcomeAsync("2", "two"));
        Assert.Equal("400: 100/33", await OutcomeAsync("1", "two"));
        Assert.Equal("400: 100/33", await OutcomeAsync("3", "two"));
        Assert.Equal("400: 190", await OutcomeAsync("1", "three"));

        async Task<string> OutcomeAsync(string pixel, string token) => (await rig.PostAsync(Rig.Body([Rig.Event()], token: token), $"v26.0/{pixel}/events")).Outcome;
    }

    // The key, message and digest are test case 2 of RFC 4231.
    [Theory]
    [InlineData("200: 1", "\"5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843\"")]
    [InlineData("400: 100", "\"5BDCC146BF60754E6A042426089575C75A003F089D2739839DEC58B964EC3843\"")]
    [InlineData("400: 100", "null")]
    public async Task An_app_secret_demands_its_proof(string outcome, string proof)
    {
        await using var rig = await Rig.StartAsync(new() { AppSecret = "Jefe" }, transport);

        var answer = await rig.PostAsync(Rig.Body([Rig.Event()], $",\"appsecret_proof\":{proof}", "what do ya want for nothing?"));

        Assert.Equal(outcome, answer.Outcome);
    }

    [Theory]
    [InlineData("400: 2500", "123/events")]
    [InlineData("400: 2500", "26.0/123/events")]
    [InlineData("400: 2500", "v26.0/123")]
    [InlineData("400: 100/33", "v26.0/my-pixel/events")]
    public async Task A_wrong_path_is_refused(string outcome, string path)
    {
        await using var rig = await Rig.StartAsync(transport: transport);

        Assert.Equal(outcome, (await rig.PostAsync(Rig.Body([Rig.Event()]), path)).Outcome);
    }

    [Theory]
    [InlineData("200: 1", "{'access_token':'t','data':DATA,'partner_agent':'ab34567890123456789012'}")]
    [InlineData("400: 100", "{'access_token':'t','data':DATA,'partner_agent':'ab345678901234567890123'}")]
    [InlineData("400: 100", "{'access_token':'t','data':DATA,'partner_agent':'a1'}")]
    [InlineData("400: 100", "{'access_token':'t','data':DATA,'test_event_code':1}")]
    [InlineData("400: 100", "{'access_token':'t','data':DATA,'upload_tag':'\\ud800'}")]
    [InlineData("400: 100", "{'access_token':'t','data':[]}")]
    [InlineData("400: 100", "{'access_token':'t','data':{}}")]
    [InlineData("400: 100", "{'access_token':'t'}")]
    [InlineData("400: 100", "{'access_token':'t','data':DATA")]
    [InlineData("400: 100", "DATA")]
    [InlineData("400: 190", "{'data':DATA}")]
    public async Task The_parameters_are_checked(string outcome, string body)
    {
        await using var rig = await Rig.StartAsync(transport: transport);

        Assert.Equal(outcome, (await rig.PostAsync(Rig.Json(body.Replace('\'', '"').Replace("DATA", Data)))).Outcome);
    }

    [Fact]
    public async Task What_is_not_a_post_of_plain_json_or_a_form_is_refused()
    {
        await using var rig = await Rig.StartAsync(transport: transport);
        var text = Rig.Body([Rig.Event()]);
        text.Headers.ContentType = new("text/plain");
        var gzip = Rig.Body([Rig.Event()]);
        gzip.Headers.ContentEncoding.Add("gzip");
        var latin1 = new StringContent($$"""{"access_token":"é","data":{{Data}}}""", System.Text.Encoding.Latin1, "application/json");
        var brokenForm = new StringContent("--x", MediaTypeHeaderValue.Parse("multipart/form-data; boundary=x"));

        foreach (var content in new[] { text, gzip, latin1, brokenForm })
        {
            Assert.Equal("400: 100", (await rig.PostAsync(content)).Outcome);
        }

        using var put = await rig.Client.PutAsync(Rig.Path, Rig.Body([Rig.Event()]));
        Assert.Equal((400, 0), ((int)put.StatusCode, rig.Sandbox.EventCount));
    }

    [Fact]
    public async Task A_request_holds_at_most_1000_events()
    {
        await using var rig = await Rig.StartAsync(transport: transport);

        Assert.Equal("400: 100", (await rig.SendAsync(Rig.Events(1001))).Outcome);
        Assert.Equal("200: 1000", (await rig.SendAsync(Rig.Events(1000))).Outcome);
    }

    [Theory]
    [InlineData("v20.0", "expired")]
    [InlineData("v21.0", null)]
    [InlineData("v27.0", null)]
    [InlineData("v28.0", "newer")]
    public async Task A_version_that_is_not_live_gets_a_note(string version, string? note)
    {
        await using var rig = await Rig.StartAsync(transport: transport);
        rig.Clock.SetUtcNow(new DateTimeOffset(2026, 12, 21, 0, 0, 0, TimeSpan.Zero));

        var answer = await rig.PostAsync(Rig.Body([Rig.Event(changes: $"'event_time':{rig.Clock.GetUtcNow().ToUnixTimeSeconds()}")]), $"{version}/123/events");

        Assert.Equal(note is null ? 0 : 1, answer.Messages.Length);
        Assert.All(answer.Messages, message => Assert.Contains(note, message));
    }
}
