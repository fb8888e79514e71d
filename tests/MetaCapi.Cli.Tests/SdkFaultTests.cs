using System.Text;
using MetaCapi.CompilerServices;
using MetaCapi.Dynamic;
using MetaCapi.Etl;
using MetaCapi.Jobs.Mappers;
using MetaCapi.Jobs.Results;
using MetaCapi.Jobs.Sources;
using MetaCapi.Testing;

namespace MetaCapi.Cli.Tests;

/// <summary>No input is known to make MetaCapi's own code throw, so these run in this process, with a mapper that misuses the writer.</summary>
public sealed class SdkFaultTests : IDisposable
{
    private readonly Workspace _workspace = Orders.Prepare(2000);
    private readonly MemoryStream _output = new(), _error = new();
    private readonly TableJob _job;
    private readonly Tool _tool;
    private readonly RunEnding _ending;

    public SdkFaultTests()
    {
        _tool = new Tool(_output, new Messages(_error));
        _job = new TableJob(
            new FileSource([_workspace.PathOf("orders.csv")], new SourceOptions(), FileWait.Attended), new FaultyMapping(), null, _tool.Messages);
        _ending = new RunEnding(_tool.Messages, isStrict: false, SummaryFile.Claim(_workspace.PathOf("s.json"), []));
    }

    [Fact]
    public async Task A_preview_prints_the_rows_before_it_and_blames_none()
    {
        using var preview = new Preview(_job, long.MaxValue, TimeProvider.System, _tool);

        var outcome = Check(await preview.RunAsync(_ending));

        Assert.Equal(299, outcome.Json.Length);
    }

    [Fact]
    public async Task A_send_delivers_the_rows_before_it_and_blames_none()
    {
        await using var sandbox = await CapiSandbox.StartAsync();
        var options = new CapiOptions { PixelId = "7", AccessToken = Workspace.Token, Endpoint = sandbox.Endpoint };
        var report = new SendReport(_tool, new SendSettings(options), _ending);

        Check(await report.RunAsync(async () => (await _job.RunAsync(new JobOptions { Client = options, Send = report.Watch(new()) }, null, default)).Pixels));

        Assert.Equal((299, true), (sandbox.EventCount, report.HasSdkFault));
    }

    public void Dispose() => Array.ForEach<IDisposable>([_tool, _output, _error, _workspace], used => used.Dispose());

    private Outcome Check(ExitCode exitCode)
    {
        var outcome = new Outcome((int)exitCode, Encoding.UTF8.GetString(_output.ToArray()), Encoding.UTF8.GetString(_error.ToArray()));
        outcome.Is(2, "Stopped early: 299 rows read", "\nerror: MetaCapi itself failed with NullReferenceException while it mapped row 300.");
        Assert.DoesNotContain("   at ", outcome.Error, StringComparison.Ordinal);
        Assert.Equal((299, 299, 0, 0), Summary.Of(_workspace).Totals);
        return outcome;
    }

    private sealed class FaultyMapping() : JobMapping(null, [], null, new Secrets())
    {
        public override JobMapper For(TableSource rows, string actionSource) =>
            new(new FailsAtRow300(MappingCompiler.Compile(Orders.Mapping, rows.Columns)), rows.Columns);
    }

    private sealed class FailsAtRow300(IEventMapper<TableRow> mapper) : IEventMapper<TableRow>
    {
        public void Map(TableRow row, EventWriter writer)
        {
            if (row[0].ToObject() is "O-300")
            {
                writer.Use(null!);
            }

            mapper.Map(row, writer);
        }
    }
}
