namespace MetaCapi.Delivery.Tests;

public sealed class RepeatTests
{
    private static readonly List<Lead> HundredIds = [.. Rig.Leads(20_000).Select((row, index) => row with { Id = $"{(index % 100) + 1}" })];

    [Fact]
    public async Task Repeats_are_sent_and_named()
    {
        using var rig = new Rig();

        var summary = await rig.SendAsync(HundredIds);

        Assert.Equal((20_000, 0, 0), summary.Counts());
        Assert.Equal([new Finding { Code = "repeated_event_id", Field = "event_id", Count = 19_900, FirstRows = [101, 102, 103, 104, 105] }], summary.Findings);
    }

    [Theory]
    [InlineData(1, 1000)]
    [InlineData(8, 1000)]
    [InlineData(8, 37)]
    public async Task With_a_ledger_each_goes_once_however_the_requests_overlap(int concurrency, int batchSize)
    {
        using var rig = new Rig(options => (options.MaxConcurrency, options.BatchSize) = (concurrency, batchSize));
        var options = new SendOptions { Ledger = new SetLedger() };

        var first = await rig.Client.SendAsync(HundredIds, LeadMapper.Instance, options);
        var second = await rig.Client.SendAsync(HundredIds, LeadMapper.Instance, options);

        Assert.Equal(((100, 0, 19_900), 0, 19_900), (first.Counts(), first.RowsAlreadyDelivered, first.Findings.Single().Count));
        Assert.Equal(((0, 0, 20_000), 100), (second.Counts(), second.RowsAlreadyDelivered));
        Assert.Equal(Rig.Numbers(1, 100), rig.Sandbox.Requests.SelectMany(request => request.Events).Select(Rig.RowOf).Order());
    }

    [Fact]
    public async Task A_repeated_message_is_not_sent()
    {
        using var rig = new Rig();

        var summary = await rig.SendAsync(HundredIds.Take(130).Select(row => row.AsMessage()));

        Assert.Equal(((100, 0, 30), "repeated_event_id", 100), (summary.Counts(), summary.Findings.Single().Code, rig.Sandbox.RequestCount));
    }

    [Fact]
    public async Task One_id_under_two_names_or_for_two_pixels_is_no_repeat()
    {
        using var rig = new Rig();
        var row = Rig.Leads(1).Single();

        var byName = await rig.SendAsync([row, row with { Name = "Contact" }]);
        var byPixel = await rig.Client.SendByPixelAsync([row, row with { Note = "222" }], LeadMapper.Instance, lead => lead.Note ?? "111");

        Assert.Equal([2, 1, 1], byPixel.Prepend(byName).Select(summary => summary.EventsReceived));
        Assert.Empty(byPixel.Prepend(byName).SelectMany(summary => summary.Findings));
    }

    [Fact]
    public void A_repeat_is_seen_within_the_reach_and_forgotten_after_twice_that()
    {
        const int Reach = 1024;
        int[] besideAGenerationsEnd = [Reach - 1, Reach, (2 * Reach) - 1, 2 * Reach];
        foreach (var start in Enumerable.Range(0, 3 * Reach / 97).Select(step => step * 97).Concat(besideAGenerationsEnd))
        {
            Assert.True(SeesRepeat(before: start, between: Reach));
            Assert.False(SeesRepeat(before: start, between: 2 * Reach));
        }

        static bool SeesRepeat(int before, int between)
        {
            using var recent = new RecentEvents(Reach);
            Assert.All(Enumerable.Range(0, before + 1 + between), number => Assert.True(recent.Add(Of(number))));
            return !recent.Add(Of(before));
        }
    }

    [Fact]
    public void Ids_that_differ_a_little_have_different_fingerprints()
    {
        string[] forms = ["\"{0}\"", "\"O-{0:D9}\"", "\"{0:D8}-0000-0000-0000-000000000000\"", "\"00000000-0000-0000-0000-{0:D12}\""];
        var ids = forms.SelectMany(form => Enumerable.Range(1, 100_000).Select(number => string.Format(null, form, number))).ToList();

        // Any 32 bits of 400,000 good hashes collide about 19 times.
        var fingerprints = ids.ConvertAll(id => Fingerprint.Of(System.Text.Encoding.UTF8.GetBytes(id)));

        Assert.Equal(ids.Count, fingerprints.Distinct().Count());
        Assert.InRange(ids.Count - fingerprints.DistinctBy(fingerprint => fingerprint >> 32).Count(), 0, 50);
        Assert.InRange(ids.Count - fingerprints.DistinctBy(fingerprint => (uint)fingerprint).Count(), 0, 50);
    }

    private static ulong Of(int number) => Fingerprint.Of(BitConverter.GetBytes(number));
}
