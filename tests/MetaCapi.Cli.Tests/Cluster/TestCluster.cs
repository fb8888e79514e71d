using MetaCapi.Testing;

namespace MetaCapi.Cli.Tests;

/// <summary>Redis, a sandbox, and worker processes of the real executable.</summary>
internal sealed class TestCluster : IDisposable
{
    public const string Job = "source: parts/*.csv\nmapping: m.yaml\ndestination: {pixel_id: '77'}\n";

    private readonly List<RunningTool> _tools = [];

    private TestCluster(CapiSandbox sandbox) => Sandbox = sandbox;

    public CapiSandbox Sandbox { get; }

    public RedisServer Redis { get; } = new();

    public Workspace Workspace { get; } = Orders.Prepare();

    /// <summary>With <c>job.yaml</c> over files of orders that are numbered on from file to file. Every 97th is bad.</summary>
    public static async Task<TestCluster> StartAsync(int files, int rowsEach, int latencyMs = 0)
    {
        var cluster = new TestCluster(await CapiSandbox.StartAsync(
            new SandboxOptions { AccessToken = Workspace.Token, Latency = TimeSpan.FromMilliseconds(latencyMs), WaitTimeout = Eventually.Patience }));
        cluster.Workspace.Write("job.yaml", Job);
        for (var file = 0; file < files; file++)
        {
            cluster.WritePart(file, Enumerable.Range((file * rowsEach) + 1, rowsEach));
        }

        return cluster;
    }

    public void WritePart(int file, IEnumerable<int> orders) =>
        Workspace.Write($"parts/{file:D2}.csv", $"{Orders.Header}\n{string.Concat(orders.Select(order => Orders.Row(order, order % 97 == 0 ? "lots" : "19.9") + "\n"))}");

    public async Task<RunningTool[]> AddWorkersAsync(int count, string options = "")
    {
        Workspace.Variables["META_ACCESS_TOKEN"] = Workspace.Token;
        var workers = Enumerable.Range(0, count).Select(_ => Start($"worker --cluster {Redis.Address} {options}")).ToArray();
        await Task.WhenAll(workers.Select(worker => worker.UntilAsync(tool => tool.Error.Contains("is ready on 127.0.0.1:"))));
        return workers;
    }

    /// <summary>Submits without a token, which only the workers have.</summary>
    public RunningTool Submit(string options = "")
    {
        Workspace.Variables["META_ACCESS_TOKEN"] = null;
        return Start($"run job.yaml --cluster {Redis.Address} --endpoint {Sandbox.Endpoint} --batch-size 20 --output csv {options}");
    }

    public void Dispose()
    {
        _tools.ForEach(tool => tool.Dispose());
        Redis.Dispose();
        Sandbox.Dispose();
        Workspace.Dispose();
    }

    private RunningTool Start(string arguments)
    {
        _tools.Add(Workspace.Start(arguments));
        return _tools[^1];
    }
}
