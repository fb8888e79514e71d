using System.Text.Json;
using MetaCapi.Etl.Tests.Jobs;
using MetaCapi.Jobs.History;
using MetaCapi.Sqlite;
using static MetaCapi.Etl.Tests.Jobs.JobRig;

namespace MetaCapi.Etl.Tests.Positions;

/// <summary>Each fixture stands at 7, with the row "settled" as done.</summary>
public sealed class StoredPositionTests : IDisposable
{
    private const string OwnerlessName = "loopback:job:5681e1e063ba419fa4816c6106aa8d8fdd871281038356cc78478f9703606d6e";

    private const string Incremental = "source: {path: orders.csv, watermark: n}\nstate: s.db\n"
        + "transforms: {sql: \"SELECT v AS id, 'a@example.com' AS email, now() AS at, $total AS total FROM input\", tokens: {total: 1}}" + Tail;

    private readonly string _ownerless = Repository.Read("tests/MetaCapi.Etl.Tests/fixtures/watermark-v1.json");
    private readonly JobRig _rig = new();
    private readonly StateFile _state;

    public StoredPositionTests()
    {
        _rig.Folder.Write("orders.csv", "n,v\n6,old\n7,settled\n7,tie\n8,new\n");
        _state = StateFile.Open(_rig.Folder.PathOf("s.db"));
    }

    [Fact]
    public async Task A_watermark_without_an_owner_resumes_and_only_the_jobs_own_run_takes_it_over()
    {
        await _state.SetWatermarkAsync(OwnerlessName, _ownerless);

        var trial = await RunAsync(pixel: "999");
        var own = await RunAsync(pixel: "");
        var later = await RunAsync(pixel: "888");

        Assert.Equal((2, 2, 4), (trial.Total.EventsReceived, own.Total.EventsReceived, later.Total.EventsReceived));
        Assert.Equal(["new", "tie"], _rig.Sandbox.Events.Where(stored => stored.PixelId == "1").Select(stored => stored.EventId).Order());
        Assert.Contains(trial.Notes, note => note.Contains("does not say which pixel"));
        Assert.Empty(own.Notes);
    }

    [Fact]
    public async Task A_watermark_that_stands_in_the_future_hides_no_row()
    {
        var now = DateTime.UtcNow;
        await _state.SetWatermarkAsync(OwnerlessName, $$"""{"watermark_version":1,"value":"{{now.AddHours(10):s}}","settled":[]}""");
        _rig.Folder.Write("orders.csv", $"n,v\n{now.AddDays(-2):s},old\n{now.AddHours(-1):s},hidden\n");

        await RunAsync(pixel: "");

        Assert.Equal(["hidden"], _rig.Ids);
    }

    [Fact]
    public async Task A_position_and_a_run_of_version_1_open_whole()
    {
        await WriteFixtureAsync(record => record);

        var summary = await RunAsync(pixel: "");
        var runs = await new JobRecords(_state, "job", "n").ReadRunsAsync(default);

        Assert.Equal(["new", "tie"], _rig.Ids);
        Assert.Equal("8", summary.Watermark);
        Assert.Equal([(RunEnd.Succeeded, 2L), (RunEnd.Succeeded, 1L)], runs.Select(run => (run.Outcome, run.EventsReceived)));
    }

    [Fact]
    public async Task A_later_version_is_refused_and_left_alone()
    {
        await _state.SetWatermarkAsync(OwnerlessName, _ownerless.Replace("version\":1", "version\":2", StringComparison.Ordinal));
        Assert.Contains("newer version", (await Assert.ThrowsAsync<JobException>(() => RunAsync(pixel: ""))).Message);

        await WriteFixtureAsync(record => record.Replace("version\":1", "version\":2", StringComparison.Ordinal));
        await _state.SetWatermarkAsync(OwnerlessName, null);

        Assert.Contains("newer version", (await Assert.ThrowsAsync<JobException>(() => RunAsync(pixel: ""))).Message);
        Assert.Equal(2, (await ((IJobStore)_state).ReadRecordsAsync("")).Values.Count(record => record.Contains("version\":2")));
    }

    public void Dispose()
    {
        _state.Dispose();
        _rig.Dispose();
    }

    private async Task WriteFixtureAsync(Func<string, string> change)
    {
        var fixture = Repository.Read("tests/MetaCapi.Etl.Tests/fixtures/job-records-v1.json");
        foreach (var (name, record) in JsonSerializer.Deserialize<Dictionary<string, string>>(fixture))
        {
            await _state.SetWatermarkAsync(name, change(record));
        }
    }

    private Task<JobSummary> RunAsync(string pixel)
    {
        var options = _rig.Options;
        options.Client.PixelId = pixel;
        return _rig.Load(Incremental).RunAsync(options);
    }
}
