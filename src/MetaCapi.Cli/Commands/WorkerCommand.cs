using System.CommandLine;
using System.Net;
using MetaCapi.Dynamic;
using MetaCapi.Orleans;

namespace MetaCapi.Cli;

internal sealed class WorkerCommand : ToolCommand
{
    private readonly Option<string> _cluster = new("--cluster") { Description = "The Redis that the cluster's workers share", HelpName = "HOST:PORT", Required = true };
    private readonly Option<string> _listen = new("--listen") { Description = "This machine's address in a private network; by default 127.0.0.1", HelpName = "IP" };
    private readonly Option<int?> _port = new("--port") { Description = "The port for other workers, and the next for submitters; by default free ones", HelpName = "N" };
    private readonly Option<int?> _partitions = new("--partitions") { Description = "Partitions that it runs at once; by default 2", HelpName = "N" };
    private readonly SendFlags _send;

    public WorkerCommand()
        : base("worker", "Join a cluster, and run partitions of the jobs submitted to it")
    {
        Array.ForEach<Option>([_cluster, _listen, _port, _partitions], Add);
        _send = new SendFlags(this);
    }

    protected override async Task<ExitCode> RunAsync(ParseResult parsed, Tool tool)
    {
        var (settings, cluster) = (_send.Read(parsed), RedisCluster.At(parsed.GetRequiredValue(_cluster)));
        settings.Check(needsPixel: false, needsToken: false);
        var address = parsed.GetValue(_listen) is not { } listen ? IPAddress.Loopback
            : IPAddress.TryParse(listen, out var given) && !given.Equals(IPAddress.Any) && !given.Equals(IPAddress.IPv6Any) ? given
            : throw new UsageException("--listen must be one IP address of this machine, at which the other workers reach it.");
        if (parsed.GetValue(_port) is < 1 or > 65534 || parsed.GetValue(_partitions) < 1)
        {
            throw new UsageException("--port must be from 1 to 65534, and --partitions 1 or more.");
        }

        await using var destination = await Destination.OpenAsync(settings, tool, []);
        var (results, writing) = (new ResultWriter(tool.Output, settings.Output, namesPixel: true), new Lock());
        var options = new JobWorkerOptions
        {
            Client = destination.ClientOptions,
            Send = destination.Options with { OnBatch = settings.NamesOutput ? Print : null },
            MaxPartitions = parsed.GetValue(_partitions) ?? new JobWorkerOptions().MaxPartitions,
            IgnoresJobTokens = settings.UsesSandbox,
            CacheFolder = CodeCache.DefaultFolder,
        };
        await ClusterWorker.RunAsync(cluster, address, parsed.GetValue(_port), options, tool);
        return ExitCode.Success;

        void Print(BatchResult result)
        {
            lock (writing)
            {
                results.Write(result);
            }
        }
    }
}
