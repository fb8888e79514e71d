namespace MetaCapi.Delivery.Tests;

public sealed class SplittingTests
{
    [Theory]
    [InlineData(BatchRule.RefuseAll, 1)]
    [InlineData(BatchRule.RefuseAll, 617)]
    [InlineData(BatchRule.RefuseAll, 1000)]
    [InlineData(BatchRule.KeepValid, 500)]
    public async Task One_bad_event_in_a_thousand_is_found_and_the_rest_delivered(BatchRule rule, int bad)
    {
        using var rig = new Rig(sandbox: options => (options.BatchRule, options.RefuseEvent) = (rule, json => Rig.RowOf(json) == bad));

        var summary = await rig.SendAsync(Rig.Leads(1000));

        Assert.Equal((999, 1, 0), summary.Counts());
        Assert.Equal(Rig.Numbers(1, 1000).Where(row => row != bad), rig.StoredRows);
        Assert.Equal((bad, FailureKind.Refused), (Assert.Single(rig.Failures).Row, rig.Rejects[0].Kind));
        Assert.StartsWith("Meta error 100/2804036", rig.Results[0].ErrorMessage);
        Assert.InRange(rig.Sandbox.RequestCount, 2, 21);
    }

    [Fact]
    public void One_bad_event_costs_at_most_21_requests_wherever_it_is() =>
        Assert.Equal(21, Enumerable.Range(0, 1000).Max(bad => Search(index => index == bad).Requests));

    [Fact]
    public void Many_bad_events_do_not_take_the_good_ones_with_them()
    {
        var random = new Random(4);
        var half = Enumerable.Range(0, 1000).Select(_ => random.Next(2) == 0).ToArray();
        Func<int, bool>[] patterns = [index => index < 900, index => index >= 100, index => index % 10 == 0, index => index % 2 == 0, index => index % 4 != 1, index => half[index]];

        Assert.All(patterns, isBad => Assert.Equal(Enumerable.Range(0, 1000).Count(index => !isBad(index)), Search(isBad).Delivered));
    }

    [Fact]
    public async Task A_thousand_events_that_fail_alike_cost_40_requests_and_can_all_be_replayed()
    {
        var refusing = true;
        using var rig = new Rig(sandbox: options => options.RefuseEvent = _ => refusing);
        using var folder = new TempFolder();
        using var rejects = new RejectFile(folder["rejects.jsonl"]);

        var summary = await rig.Client.SendAsync(Rig.Leads(1000), LeadMapper.Instance, new SendOptions { Rejects = rejects });
        Assert.Equal(((0, 1000, 0), 40), (summary.Counts(), rig.Sandbox.RequestCount));
        refusing = false;
        var replayed = await rig.Client.ReplayAsync(RejectFile.Read(folder["rejects.jsonl"]));

        Assert.Equal((1000, 0, 0), Assert.Single(replayed).Counts());
        Assert.Equal(Rig.Numbers(1, 1000), rig.StoredRows);
    }

    [Fact]
    public async Task A_request_that_is_too_large_is_halved_down_to_the_event_that_is()
    {
        using var rig = new Rig(sandbox: options => options.MaxRequestBytes = 1000);

        var summary = await rig.SendAsync(Rig.Leads(500).Select(row => row.Id == "9" ? row with { Note = new string('x', 2000) } : row));

        Assert.Equal((499, 1, 0), summary.Counts());
        Assert.Equal(new FailedRow(9, null, "HTTP 413: the request is too large", FailureKind.Refused), Assert.Single(rig.Failures));
    }

    [Fact]
    public async Task Messaging_events_go_one_to_a_request_and_the_others_together()
    {
        using var rig = new Rig();

        await rig.SendAsync(Rig.Leads(9).Select((row, index) => index % 3 == 1 ? row.AsMessage() : row));

        Assert.Equal([6, 1, 1, 1], rig.Sandbox.Requests.Select(request => request.EventCount));
        Assert.Equal(Rig.Numbers(1, 9), rig.StoredRows);
    }

    [Fact]
    public async Task A_messaging_event_is_resent_only_when_Meta_cannot_have_it()
    {
        using var rig = new Rig();
        rig.Sandbox.Enqueue(SandboxFault.CutAfterStoring(), SandboxFault.Html(504).AfterStoring(), SandboxFault.Transient(), SandboxFault.Throttle(), SandboxFault.Error(21009));

        await rig.SendAsync(Rig.Leads(4).Select(row => row.AsMessage()));

        Assert.Equal([1, 2, 3, 4, 4, 4], rig.Sandbox.Requests.Select(request => Rig.RowOf(request.Events[0])));
        Assert.Equal([1, 2, 3], rig.Failures.Where(row => row.Kind == FailureKind.Unconfirmed).Select(row => row.Row));
    }

    [Fact]
    public async Task A_messaging_event_is_resent_after_a_failure_to_connect()
    {
        var attempts = 0;
        using var rig = new Rig(handler: inner => new Interceptor(inner, (_, next) => attempts++ == 0 ? throw new HttpRequestException(HttpRequestError.ConnectionError) : next()));

        Assert.Equal(1, (await rig.SendAsync([Rig.Leads(1).Single().AsMessage()])).EventsReceived);
    }

    [Fact]
    public async Task A_callers_retrying_handler_cannot_send_a_messaging_event_twice()
    {
        using var rig = new Rig(handler: inner => new Interceptor(inner, async (_, next) =>
        {
            (await next()).Dispose();
            return await next();
        }));

        var summary = await rig.SendAsync([Rig.Leads(1).Single().AsMessage()]);

        Assert.Equal((1, 1), (rig.Sandbox.EventCount, summary.RowsUnconfirmed));
    }

    private static (int Requests, int Delivered) Search(Func<int, bool> isBad)
    {
        var (requests, delivered) = (0, 0);
        var queue = new SplitQueue();
        queue.Add(Enumerable.Range(0, 1000).ToArray());
        while (queue.GivenUpOn is null && queue.TryTake(out var events))
        {
            requests++;
            if (!events.ToArray().Any(isBad))
            {
                delivered += events.Length;
                queue.NoteSuccess();
                continue;
            }

            queue.NoteRefusal(new Reply(ReplyKind.EventRefused, "bad") { Code = 100 });
            if (events.Length > 1)
            {
                queue.AddHalves(events);
            }
        }

        return (requests, delivered);
    }
}
