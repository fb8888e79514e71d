using System.Text;

namespace MetaCapi.Delivery.Tests;

public sealed class RejectFileTests : IDisposable
{
    private const string Digest = "62a14e44f765419d10fea99367361a727c12365e2520f32218d505ed9aa0f62f";

    private static readonly string Fixture = Repository.PathOf("tests/MetaCapi.Delivery.Tests/fixtures/rejects-v1.jsonl");

    private readonly TempFolder _folder = new();
    private readonly Rig _rig = new();

    private string Path => _folder["rejects.jsonl"];

    [Fact]
    public async Task The_first_version_is_read_and_written_back_byte_for_byte()
    {
        var rows = RejectFile.Read(Fixture).ToList();

        await AppendAsync([.. rows]);

        Assert.Equal([(2, FailureKind.Invalid), (7, FailureKind.Refused), (8, FailureKind.NotDelivered), (9L, FailureKind.Unconfirmed)], rows.Select(row => (row.Row, row.Kind)));
        Assert.Equal(await File.ReadAllTextAsync(Fixture), await File.ReadAllTextAsync(Path));
    }

    [Fact]
    public async Task Replay_sends_events_to_their_pixels_and_carries_the_other_rows_over()
    {
        var summaries = await _rig.Client.ReplayAsync(RejectFile.Read(Fixture), _rig.Recording);

        Assert.Equal([("1234567890", (2, 1, 0)), ("222", (1L, 0L, 0L))], summaries.Select(summary => (summary.PixelId, summary.Counts())));
        Assert.Equal(RejectFile.Read(Fixture).Skip(1).Select(row => Encoding.UTF8.GetString(row.Event.Span)).Order(), _rig.Sandbox.Events.Select(stored => stored.ToString()).Order());
        Assert.Equal((2, "user_data", "O-2"), (Assert.Single(_rig.Rejects).Row, _rig.Rejects[0].Field, _rig.Rejects[0].Key!["order_id"]));
        Assert.Equal(2, Assert.Single(summaries[0].MatchKeys).Events);
    }

    [Fact]
    public async Task A_new_file_is_private_and_holds_the_hash_but_not_the_email()
    {
        _rig.Sandbox.Enqueue(SandboxFault.Undercount());
        using (var rejects = new RejectFile(Path))
        {
            await _rig.Client.SendAsync([new Lead("1", "John_Smith@gmail.com", Rig.Now)], LeadMapper.Instance, new SendOptions { Rejects = rejects });
        }

        var line = Assert.Single(await File.ReadAllLinesAsync(Path));
        Assert.Contains(Digest, line);
        Assert.DoesNotContain("smith", line, StringComparison.OrdinalIgnoreCase);
        Assert.True(OperatingSystem.IsWindows() || File.GetUnixFileMode(Path) == (UnixFileMode.UserRead | UnixFileMode.UserWrite));
    }

    [Fact]
    public async Task A_line_torn_at_any_byte_costs_only_itself()
    {
        var line = File.ReadLines(Fixture).Last();
        foreach (var length in Enumerable.Range(1, line.Length - 1).Where(length => length < 25 || length % 20 == 0))
        {
            await File.WriteAllTextAsync(Path, line[..length]);

            await AppendAsync(new RejectedRow { Row = 5, Reason = "later" });

            Assert.Equal(["line 1 of the rejects file is cut short or damaged", "later"], RejectFile.Read(Path).Select(row => row.Reason));
        }
    }

    [Fact]
    public async Task A_file_saved_by_an_editor_is_read()
    {
        var lines = await File.ReadAllLinesAsync(Fixture);
        await File.WriteAllTextAsync(Path, $"\uFEFF{lines[0]}\r\n\r\n{lines[1].Replace("\"row\":7", "\"row\":\"x\"")}\r\n{lines[2]}");

        Assert.Equal([2, 0, 8], RejectFile.Read(Path).Select(row => row.Row));
    }

    [Theory]
    [InlineData("order_id,email\n1,a@example.com\n", "is not a rejects file")]
    [InlineData("{\"event_name\":\"Lead\"}\n", "is not a rejects file")]
    [InlineData("{\"rejects_version\":2,\"row\":1}\n", "version 2")]
    public async Task Another_file_is_neither_appended_to_nor_replayed(string text, string message)
    {
        await File.WriteAllTextAsync(Path, text);

        Assert.Contains(message, Assert.Throws<InvalidDataException>(() => new RejectFile(Path)).Message);
        Assert.Contains(message, Assert.Throws<InvalidDataException>(() => RejectFile.Read(Path).ToList()).Message);
        Assert.Equal(text, await File.ReadAllTextAsync(Path));
    }

    [Fact]
    public void A_file_saved_as_UTF_16_is_refused_with_the_cure()
    {
        using var folder = new TempFolder();
        File.WriteAllText(folder["utf16.jsonl"], """{"rejects_version":1,"row":1}""", System.Text.Encoding.Unicode);

        Assert.Contains("Save it as UTF-8", Assert.Throws<InvalidDataException>(() => RejectFile.Read(folder["utf16.jsonl"]).ToList()).Message);
    }

    [LinuxFact]
    public async Task A_full_disk_stops_the_send_and_names_the_file()
    {
        using var rig = new Rig(sandbox: options => options.RefuseEvent = json => Rig.RowOf(json) == 2);
        using var rejects = new RejectFile("/dev/full");

        var error = await Assert.ThrowsAsync<CapiException>(() => rig.Client.SendAsync(Rig.Leads(3), LeadMapper.Instance, new SendOptions { Rejects = rejects }));

        Assert.Equal((StopCause.Storage, (2, 1, 0)), (error.Cause, error.Summary.Counts()));
        Assert.Contains("/dev/full", error.Message);
    }

    [Fact]
    public async Task Replaying_a_file_into_itself_ends()
    {
        await AppendAsync([.. Enumerable.Range(1, 5000).Select(row => new RejectedRow { Row = row, PixelId = Rig.Pixel, Reason = "no event" })]);
        using var rejects = new RejectFile(Path);

        var summaries = await _rig.Client.ReplayAsync(RejectFile.Read(Path), new SendOptions { Rejects = rejects });

        Assert.Equal(5000, summaries[0].RowsRead);
    }

    [Theory]
    [InlineData("""{"em":"raw@example.com"}""", "user_data.em")]
    [InlineData("""{"em":["DIGEST","raw@example.com"]}""", "user_data.em")]
    [InlineData("""{"em":[["raw@example.com"]]}""", "user_data.em")]
    [InlineData("""{"em":"raw@example.com","em":"DIGEST"}""", "user_data.em")]
    [InlineData("""{"\u0065M":"raw@example.com"}""", "user_data.em")]
    [InlineData("""{"em":"DIGEST.raw@a.co"}""", "user_data.em")]
    [InlineData("""{"em":"DIGEST","ph":16505551212}""", "user_data.ph")]
    [InlineData("""{"em":"DIGEST"},"user_data":{"fn":"raw"}""", "user_data.fn")]
    [InlineData("\"{\\\"em\\\":\\\"raw@example.com\\\"}\"", "user_data")]
    [InlineData("""{"em":"DIGEST"}},{"user_data":{"em":"raw@example.com"}""", null)]
    [InlineData("""{"em":raw""", null)]
    public async Task A_stored_event_with_a_raw_value_is_refused_and_not_saved_again(string userData, string? field)
    {
        await _rig.Client.ReplayAsync([Stored(userData)], _rig.Recording);

        Assert.Equal((0, 4, field, true), (_rig.Sandbox.RequestCount, Assert.Single(_rig.Rejects).Row, _rig.Rejects[0].Field, _rig.Rejects[0].Event.IsEmpty));
        Assert.DoesNotContain("raw", _rig.Rejects[0].Reason);
    }

    [Fact]
    public async Task What_a_mapping_can_write_passes_and_an_old_event_fails_with_its_event_kept()
    {
        var good = Stored("{\"em\":[\"DIGEST\",\n\"DIGEST.AQAAAAAA\"],\"external_id\":\"plain-42\",\"client_ip_address\":\"203.0.113.7\"}");
        await AppendAsync(good);

        await _rig.Client.ReplayAsync(RejectFile.Read(Path), _rig.Recording);
        _rig.Clock.Advance(TimeSpan.FromDays(8));
        await _rig.Client.ReplayAsync(RejectFile.Read(Path), _rig.Recording);

        Assert.Equal((1, 1), (_rig.Sandbox.EventCount, _rig.Sandbox.RequestCount));
        Assert.True(Assert.Single(_rig.Rejects) is { Field: "event_time", Event.IsEmpty: false });
    }

    [Fact]
    public async Task An_event_whose_value_has_the_most_levels_is_left_to_the_server_to_judge()
    {
        var deepest = new string('[', 64) + "1" + new string(']', 64);
        await AppendAsync(Stored($$"""{"em":"DIGEST"},"custom_data":{"own":{{deepest}}}"""));

        await _rig.Client.ReplayAsync(RejectFile.Read(Path), _rig.Recording);

        Assert.Equal(1, _rig.Sandbox.RequestCount);
    }

    public void Dispose()
    {
        _rig.Dispose();
        _folder.Dispose();
    }

    private static RejectedRow Stored(string userData) => new()
    {
        Row = 4,
        PixelId = Rig.Pixel,
        Event = Encoding.UTF8.GetBytes($$"""{"event_name":"Lead","event_time":{{Rig.Now}},"action_source":"email","user_data":{{userData.Replace("DIGEST", Digest)}}}"""),
    };

    private async Task AppendAsync(params RejectedRow[] rows)
    {
        using var file = new RejectFile(Path);
        await file.WriteAsync(rows);
    }
}
