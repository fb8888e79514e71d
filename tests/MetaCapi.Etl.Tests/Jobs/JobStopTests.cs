using System.Text;
using MetaCapi.Jobs.Definition;
using MetaCapi.Jobs.Mappers;
using MetaCapi.Jobs.Running;
using MetaCapi.Jobs.Sources;
using static MetaCapi.Etl.Tests.Jobs.JobRig;

namespace MetaCapi.Etl.Tests.Jobs;

public sealed class JobStopTests
{
    [Fact]
    public async Task A_source_that_hears_of_the_stop_first_has_not_failed()
    {
        using var rig = new JobRig();
        using var stop = new CancellationTokenSource();
        using var hasEnded = new ManualResetEventSlim();
        using var rows = new StopsAtItsEnd(OrderColumns + string.Concat(Enumerable.Range(1, 20_000).Select(id => Order($"{id}"))), () =>
        {
            // The latest callback runs first, so this one keeps the stop from every linked token.
            stop.Token.Register(hasEnded.Wait);
            _ = stop.CancelAsync();
            stop.Token.ThrowIfCancellationRequested();
        });
        var job = new JobDefinition
        {
            Source = new SourceDefinition { At = default!, Rows = new StreamSource(rows, "rows", new SourceOptions()) },
            Mapping = JobMapping.Open(rig.Folder.PathOf("m.capi.yaml"), [], cacheFolder: null),
        };
        var options = rig.Options with { Send = new SendOptions { StopToken = stop.Token } };
        options.Client.PixelId = "1";

        var running = new JobRun(job, options).RunAsync(CancellationToken.None);
        await Record.ExceptionAsync(() => running);
        hasEnded.Set();

        Assert.True((await running).Total is { StoppedEarly: true, EventsReceived: > 0 });
    }

    private sealed class StopsAtItsEnd(string text, Action stop) : MetaCapi.Jobs.Text.ForwardStream
    {
        private ReadOnlyMemory<byte> _unread = Encoding.UTF8.GetBytes(text);

        public override int Read(Span<byte> buffer)
        {
            if (_unread.IsEmpty)
            {
                stop();
            }

            var length = Math.Min(buffer.Length, _unread.Length);
            _unread.Span[..length].CopyTo(buffer);
            _unread = _unread[length..];
            return length;
        }
    }
}
