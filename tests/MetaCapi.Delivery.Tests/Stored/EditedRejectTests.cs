using System.Text;

namespace MetaCapi.Delivery.Tests;

public sealed class EditedRejectTests : IDisposable
{
    private const string Digest = "71d4f55f72fa128dfb468a1a3901507c804b74316488744d769d7f4b16696476";

    private readonly string _path = Path.Combine(Path.GetTempPath(), $"{Guid.NewGuid():N}.jsonl");
    private readonly Rig _rig = new();

    [Theory]
    [InlineData("", "\"email\":\"ann@example.com\",")]
    [InlineData("", "\"Phone Number\":\"6175550143\",")]
    [InlineData("", "\"first_name\":\"Ann\",")]
    [InlineData("", "\"contact\":{\"to\":\"ann@example.com\"},")]
    [InlineData("\"email\":\"ann@example.com\",", "")]
    [InlineData("\"User_Data\":{\"fn\":\"Ann\"},", "")]
    public async Task A_key_that_may_hold_a_persons_data_is_refused(string inEvent, string inUserData)
    {
        File.WriteAllText(_path, $$"""{"rejects_version":1,"row":1,"pixel_id":"{{Rig.Pixel}}","event":{{Event(inEvent, inUserData)}}}""");

        await ReplayAsync();

        Assert.Equal(("unknown_key", 0), (_rig.Failures.Single().Code, _rig.Sandbox.RequestCount));
        Assert.DoesNotContain("example.com", _rig.Rejects.Single().Reason);
        Assert.True(_rig.Rejects.Single().Event.IsEmpty);
    }

    [Fact]
    public async Task An_unchecked_key_of_the_mapping_is_replayed_and_one_added_later_is_not()
    {
        using (var file = new RejectFile(_path))
        {
            var json = Encoding.UTF8.GetBytes(Event("", "\"new_id\":\"7\","));
            await file.WriteAsync([new RejectedRow { Row = 1, PixelId = Rig.Pixel, Code = "not_delivered", Event = json }]);
        }

        File.AppendAllText(_path, File.ReadAllText(_path).Replace("\"row\":1", "\"row\":2").Replace("\"new_id\":\"7\"", "\"nick\":\"Ann\""));
        await ReplayAsync();

        Assert.Contains("\"new_id\":\"7\"", Assert.Single(_rig.Sandbox.Requests.SelectMany(request => request.Events)).GetRawText());
        Assert.Equal("unknown_key", _rig.Failures.Single(failed => failed.Row == 2).Code);
    }

    [Fact]
    public async Task A_plain_external_id_stays_plain()
    {
        var json = Event("", "\"external_id\":\"Cust 7\",");
        File.WriteAllText(_path, $$"""{"rejects_version":1,"row":1,"pixel_id":"{{Rig.Pixel}}","event":{{json}}}""");

        await ReplayAsync();

        Assert.Equal(json, _rig.Sandbox.Events.Single().Json.GetRawText());
    }

    [Fact]
    public async Task A_code_is_saved_and_outlives_a_replay()
    {
        using (var file = new RejectFile(_path))
        {
            await _rig.Client.SendAsync(Rig.Leads(1).Select(row => row with { Id = "6.11824E+12" }), LeadMapper.Instance, new SendOptions { Rejects = file });
        }

        await ReplayAsync();

        Assert.Contains("\"code\":\"rounded_number\"", File.ReadAllText(_path));
        Assert.Equal("rounded_number", _rig.Rejects.Single().Code);
    }

    public void Dispose()
    {
        _rig.Dispose();
        File.Delete(_path);
    }

    private static string Event(string inEvent, string inUserData) =>
        $$$"""{"event_name":"Lead","event_time":{{{Rig.Now - 60}}},"event_id":"1","action_source":"email",{{{inEvent}}}"user_data":"""
        + $$$"""{{{{inUserData}}}"em":"{{{Digest}}}"}}""";

    private Task<IReadOnlyList<SendSummary>> ReplayAsync() => _rig.Client.ReplayAsync(RejectFile.Read(_path), _rig.Recording);
}
