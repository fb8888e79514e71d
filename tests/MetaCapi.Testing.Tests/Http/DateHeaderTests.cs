namespace MetaCapi.Testing.Tests.Http;

public sealed class DateHeaderTests
{
    [Theory]
    [InlineData(Transport.Handler)]
    [InlineData(Transport.Kestrel)]
    public async Task A_reply_is_dated_by_the_sandboxs_clock_unless_its_fault_gives_a_date(Transport transport)
    {
        await using var rig = await Rig.StartAsync(transport: transport);
        var headers = new Dictionary<string, string> { ["date"] = "Thu, 01 Jan 1970 00:00:07 GMT" };
        var page = SandboxFault.Html();
        rig.Sandbox.Enqueue(SandboxFault.None(), page, page, SandboxFault.Reply(200, "{}", headers: headers));

        var dates = new List<long?>();
        for (var i = 0; i < 4; i++)
        {
            dates.Add((await rig.SendAsync(Rig.Event())).Response.Headers.Date?.ToUnixTimeSeconds());
            rig.Clock.Advance(TimeSpan.FromSeconds(10));
        }

        Assert.Equal([Rig.Now, Rig.Now + 10, Rig.Now + 20, 7], dates);
    }
}
