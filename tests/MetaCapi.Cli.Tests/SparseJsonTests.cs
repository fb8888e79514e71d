using static MetaCapi.Cli.Tests.Orders;

namespace MetaCapi.Cli.Tests;

/// <summary>JSON exports leave out the keys that have no value, so the first opt-out may come after the rows that settle the columns.</summary>
public sealed class SparseJsonTests : IDisposable
{
    private const string Leads = """
        where: { do_not_share: { not: true }, prefs.blocked: { not: true } }
        event_name: Lead
        event_time: { source: at }
        event_id: { source: id }
        action_source: email
        user_data: { em: { source: email }, ph: { source: phone } }
        """;

    private readonly Workspace _workspace = new();

    public SparseJsonTests() => _workspace.Write("m.yaml", Leads);

    [Theory]
    [InlineData("preview a.jsonl -m m.yaml", "previewed")]
    [InlineData("send a.jsonl -m m.yaml --sandbox", "received")]
    [InlineData("send *.jsonl -m m.yaml --sandbox", "received")]
    [InlineData("run job.yaml --sandbox", "received")]
    [InlineData("run gated.yaml --sandbox", "received")]
    public async Task A_late_key_that_the_mapping_names_is_read(string command, string verb)
    {
        const string Job = "source: { path: a.jsonl }\nmapping: m.yaml\ndestination: { pixel_id: '7' }\n";
        _workspace.Write("job.yaml", Job);
        _workspace.Write("gated.yaml", Job + "quality: [{ column: id, rule: not_null }]\n");
        _workspace.Write("b.jsonl", "");
        WriteLeads(1000, "\"do_not_share\":true", "\"DoNotShare\":\"yes\"", "\"prefs\":{\"blocked\":1}", "\"prefs.blocked\":true", "\"do_not_share\":false");

        (await _workspace.RunAsync(command)).Is(0, $"1,005 rows read, 1,001 {verb}, 0 failed, 4 skipped");
    }

    [Fact]
    public async Task A_late_match_key_is_sent()
    {
        WriteLeads(1000, "\"phone\":\"+1 650 555 1212\"");

        Assert.Equal(Hash("16505551212"), (await _workspace.RunAsync("preview a.jsonl -m m.yaml")).Is(0).Json[^1].At("user_data.ph"));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(999)]
    public async Task Two_spellings_of_a_key_are_one_column(int plainRows)
    {
        WriteLeads(plainRows, "\"do_not_share\":false", "\"doNotShare\":true", "\"DO_NOT_SHARE\":true");

        (await _workspace.RunAsync("preview a.jsonl -m m.yaml")).Is(0, "0 failed, 2 skipped");
    }

    [Theory]
    [InlineData("\"opt_out\":true", 1)]
    [InlineData("\"data_processing_options\":[\"LDU\"]", 1)]
    [InlineData("\"opt_out\":false,\"data_processing_options\":[]", 0)]
    public async Task Without_a_mapping_late_consent_fails_its_row(string members, int failed)
    {
        var lead = $$"""{"event_name":"Lead","event_time":"{{AnHourAgo}}","action_source":"email","user_data":{"em":"ann@example.com"}""";
        _workspace.Write("a.jsonl", string.Concat(Enumerable.Repeat(lead + "}\n", 1000)) + $"{lead},{members}}}\n");
        _workspace.Write("job.yaml", "source: { path: a.jsonl }\ndestination: { pixel_id: '7' }\n");

        (await _workspace.RunAsync("preview a.jsonl")).Is(failed, $"{failed} failed");
        (await _workspace.RunAsync("run job.yaml --sandbox")).Is(failed, $"{failed} failed");
    }

    [Fact]
    public async Task Keys_that_are_customers_addresses_are_not_listed()
    {
        _workspace.Write("a.json", """{"ann@example.com":{"id":1},"bob@example.com":{"id":2}}""");

        Assert.DoesNotContain("@example", (await _workspace.RunAsync("preview a.json -m m.yaml")).Is(2, "There is no column").Error, StringComparison.Ordinal);
    }

    public void Dispose() => _workspace.Dispose();

    private void WriteLeads(int plainRows, params string[] furtherMembers) => _workspace.Write("a.jsonl", string.Concat(
        Enumerable.Repeat("", plainRows).Concat(furtherMembers.Select(members => "," + members))
            .Select((members, id) => $$"""{"id":"L{{id}}","at":"{{AnHourAgo}}","email":"a{{id}}@example.com"{{members}}}""" + "\n")));
}
