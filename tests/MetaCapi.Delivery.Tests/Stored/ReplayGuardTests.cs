namespace MetaCapi.Delivery.Tests;

/// <summary>What keeps a replay from doubling an event, and a rehearsal from counting as the real thing. Every address is answered in process.</summary>
public sealed class ReplayGuardTests : IDisposable
{
    private const string Meta = "https://graph.facebook.com";

    private readonly TempFolder _folder = new();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Unconfirmed_events_that_Meta_cannot_deduplicate_are_replayed_only_when_asked_for(bool asked)
    {
        using var rig = new Rig();
        var lead = Rig.Leads(1).Single();
        rig.Sandbox.StandingFault = SandboxFault.CutAfterStoring();
        await SaveRejectsAsync(rig, [lead, lead with { Id = null }, (lead with { Id = "3" }).AsMessage(), lead with { Id = null, Source = "physical_store" }]);
        rig.Sandbox.StandingFault = null;

        var summary = (await rig.Client.ReplayAsync(SavedRejects(), rig.Recording with { IncludeUnconfirmed = asked })).Single();

        Assert.Equal(asked ? (4, 0, 0) : (2, 0, 2), summary.Counts());
        Assert.Equal(asked ? [] : [2, 3], rig.Rejects.Where(row => row is { Kind: FailureKind.Unconfirmed, Event.IsEmpty: false }).Select(row => row.Row));
        Assert.Equal(asked ? null : 2, summary.Findings.SingleOrDefault(finding => finding.Code == "unconfirmed_skipped")?.Count);
    }

    [Fact]
    public async Task A_row_without_an_id_that_two_runs_saved_is_replayed_once()
    {
        using var rig = new Rig();
        var twins = Enumerable.Repeat(Rig.Leads(1).Single() with { Id = null }, 3).ToList();
        rig.Sandbox.StandingFault = SandboxFault.Error(4);
        await SaveRejectsAsync(rig, twins);
        await SaveRejectsAsync(rig, twins);
        rig.Sandbox.StandingFault = null;

        var summary = (await rig.Client.ReplayAsync(SavedRejects())).Single();

        Assert.Equal(((3, 0, 3), 3), (summary.Counts(), rig.Sandbox.EventCount));
    }

    [Theory]
    [InlineData("http://127.0.0.1:1", Meta, false, 0)]
    [InlineData("https://staging.example", Meta, false, 0)]
    [InlineData("http://127.0.0.1:1", Meta, true, 3)]
    [InlineData("http://127.0.0.1:1", "http://127.0.0.1:2", false, 3)]
    [InlineData(Meta, Meta, false, 3)]
    [InlineData(Meta, "http://127.0.0.1:1", false, 3)]
    public async Task A_rehearsals_rejects_go_to_Meta_only_when_asked_for(string failedAt, string replayedTo, bool asked, int received)
    {
        using Rig first = At(failedAt), second = At(replayedTo);
        first.Sandbox.StandingFault = SandboxFault.Html(502);
        await SaveRejectsAsync(first, Rig.Leads(3));

        var summary = (await second.Client.ReplayAsync(SavedRejects(), new SendOptions { IncludeRehearsed = asked })).Single();

        Assert.Equal(((received, 0, 3 - received), received), (summary.Counts(), second.Sandbox.EventCount));
        Assert.Equal(received == 0, summary.Findings.Any(finding => finding.Code == "rehearsal_skipped"));
    }

    [Theory]
    [InlineData("https://staging.example", Meta, false, 3)]
    [InlineData(Meta, "https://staging.example", false, 3)]
    [InlineData("https://staging.example", "https://staging.example:8443", false, 3)]
    [InlineData("https://graph.facebook.com.staging.example", Meta, false, 3)]
    [InlineData("https://staging.example", "https://STAGING.example:443/", false, 0)]
    [InlineData(Meta, "https://gateway.example", true, 0)]
    public async Task Each_endpoint_has_a_ledger_of_its_own_unless_it_forwards_to_Meta(string firstAt, string secondAt, bool forwards, int received)
    {
        using Rig first = At(firstAt), second = At(secondAt, forwards);
        var options = new SendOptions { Ledger = new SetLedger() };

        await first.Client.SendAsync(Rig.Leads(3), LeadMapper.Instance, options);

        Assert.Equal(received, (await second.Client.SendAsync(Rig.Leads(3), LeadMapper.Instance, options)).EventsReceived);
    }

    public void Dispose() => _folder.Dispose();

    private static Rig At(string endpoint, bool forwards = false) => new(options => (options.Endpoint, options.ForwardsToMeta) = (new Uri(endpoint), forwards));

    private IEnumerable<RejectedRow> SavedRejects() => RejectFile.Read(_folder["rejects.jsonl"]);

    private async Task SaveRejectsAsync(Rig rig, IEnumerable<Lead> rows)
    {
        using var file = new RejectFile(_folder["rejects.jsonl"]);
        await rig.Client.SendAsync(rows, LeadMapper.Instance, new SendOptions { Rejects = file });
    }
}
