using MetaCapi.Etl.Tests.Jobs;
using MetaCapi.Jobs.Sources;
using static MetaCapi.Etl.Tests.Jobs.JobRig;

namespace MetaCapi.Etl.Tests.Positions;

/// <summary>The writer acts in the job's pauses, so no test waits for real.</summary>
public sealed class ChangingFileTests : IDisposable
{
    private const string Plain = "source: orders.csv\nstate: s.db" + Tail;

    private readonly JobRig _rig = new();
    private readonly string _cutShort = OrderColumns + Order("a", total: 12).TrimEnd();

    private string Path => _rig.Folder.PathOf("orders.csv");

    [Fact]
    public async Task A_job_waits_for_the_rest_of_a_line()
    {
        // A time in the future counts for nothing, so it does not matter how long the job takes to start.
        File.SetLastWriteTimeUtc(_rig.Folder.Write("orders.csv", _cutShort), DateTime.UtcNow.AddHours(1));
        AfterPauses(40, () => File.AppendAllText(Path, "9.90\n"));

        await _rig.RunAsync(Plain);

        Assert.Contains("\"value\":129.9", Assert.Single(_rig.Sandbox.Events).Json.ToString());
    }

    [Fact]
    public async Task A_job_waits_for_more_lines_and_more_files()
    {
        AfterPauses(1, () =>
        {
            File.AppendAllText(Path, Order("004"));
            _rig.Folder.Write("orders2.csv", OrderColumns + Order("005"));
        });
        File.SetLastWriteTimeUtc(Path, DateTime.UtcNow.AddHours(1));

        await _rig.RunAsync("source: {path: 'orders*.csv', watermark: at}\nstate: s.db" + Tail);

        Assert.Equal(["001", "002", "003", "004", "005"], _rig.Ids);
    }

    [LinuxFact]
    public async Task A_writer_in_mid_line_is_waited_for_however_long_it_rests_until_patience_ends()
    {
        using var writer = new StreamWriter(new FileStream(Path, FileMode.Create, FileAccess.Write, FileShare.ReadWrite)) { AutoFlush = true };
        await writer.WriteAsync(_cutShort);
        File.SetLastWriteTimeUtc(Path, DateTime.UtcNow.AddHours(-1));
        _rig.FileWait = FileWait.Attended with { Patience = TimeSpan.FromSeconds(1), Pause = (_, _) => { } };

        Assert.Contains("orders.csv: The file is still being written", await _rig.FailureAsync(Plain));
    }

    [Fact]
    public async Task A_finished_file_needs_no_line_end_and_no_wait()
    {
        File.SetLastWriteTimeUtc(_rig.Folder.Write("orders.csv", _cutShort), DateTime.UtcNow.AddMinutes(-1));
        AfterPauses(1, () => Assert.Fail("It waited."));

        Assert.Equal(1, (await _rig.RunAsync(Plain)).Total.EventsReceived);
    }

    [Fact]
    public async Task A_line_that_is_begun_while_the_file_is_read_is_not_sent()
    {
        _rig.Folder.Write("orders.csv", OrderColumns + string.Concat(Enumerable.Range(0, 40_000).Select(row => Order($"{row}"))));
        var options = _rig.Options with { OnMapper = (_, _) => File.AppendAllText(Path, Order("cut", total: 12).TrimEnd()) };
        options.Client.BatchSize = 1000;

        var stop = await Assert.ThrowsAsync<CapiException>(() => _rig.Load(Plain).RunAsync(options));

        Assert.Contains("changed while it was being read", stop.InnerException!.Message);
        Assert.DoesNotContain("cut", _rig.Ids);
    }

    public void Dispose() => _rig.Dispose();

    private void AfterPauses(int count, Action write) => _rig.FileWait = FileWait.Unattended with
    {
        Pause = (_, _) =>
        {
            if (--count == 0)
            {
                write();
            }
        },
    };
}
