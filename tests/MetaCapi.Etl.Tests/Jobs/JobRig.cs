using System.Globalization;
using MetaCapi.Etl.Tests.Sources;
using MetaCapi.Jobs.Sources;
using MetaCapi.Testing;

namespace MetaCapi.Etl.Tests.Jobs;

/// <summary>A folder with a mapping and three orders, and a sandbox in process.</summary>
internal sealed class JobRig : IDisposable
{
    public const string Tail = "\nmapping: m.capi.yaml\ndestination: {pixel_id: '1'}\n";
    public const string OrderColumns = "id,email,at,total\n";

    public const string Mapping = """
        event_name: Purchase
        event_time: {source: at}
        event_id: {source: id}
        action_source: email
        user_data: {em: {source: email}}
        custom_data: {value: {source: total}, currency: USD}
        """;

    // Mappings that tests have in common are compiled once.
    private static readonly string Cache = Path.Join(AppContext.BaseDirectory, "compiled");
    private static readonly DateTimeOffset Start = DateTimeOffset.FromUnixTimeSeconds(DateTimeOffset.UtcNow.ToUnixTimeSeconds()).AddDays(-1);

    private readonly HttpClient _http;

    public JobRig(SandboxOptions? sandbox = null)
    {
        Sandbox = new CapiSandbox(sandbox ?? new SandboxOptions());
        _http = new HttpClient(Sandbox.CreateHandler());
        Folder.Write("m.capi.yaml", Mapping);
        Folder.Write("orders.csv", OrderColumns + Order("001", total: 10) + Order("002", total: 60) + Order("003", total: 90));
    }

    public TestFolder Folder { get; } = new();

    public CapiSandbox Sandbox { get; }

    public Dictionary<string, string> Variables { get; } = [];

    public Dictionary<string, IRowSource> Sources { get; } = [];

    /// <summary>A test has finished its files before it runs a job.</summary>
    public FileWait FileWait { get; set; } = FileWait.Attended;

    public JobOptions Options => new()
    {
        Client = new CapiOptions { AccessToken = "test-token", Endpoint = new Uri("http://127.0.0.1"), MaxRetries = 0, BatchSize = 100 },
        HttpClient = _http,
    };

    public string[] Ids => [.. Sandbox.Events.Select(stored => stored.EventId!).Order(StringComparer.Ordinal)];

    public static string Time(int second) => Start.AddSeconds(second).UtcDateTime.ToString("yyyy-MM-ddTHH:mm:ssZ", CultureInfo.InvariantCulture);

    public static string Order(string id, int second = 0, object? total = null) => $"{id},user{id}@example.com,{Time(second)},{total ?? 5}\n";

    public JobSettings Settings(params (string Name, string Value)[] tokens) =>
        new() { Tokens = tokens.ToDictionary(), Sources = Sources, Environment = Variables.GetValueOrDefault, CacheFolder = Cache, FileWait = FileWait };

    public Job Load(string job, params (string Name, string Value)[] tokens) => Job.LoadWith(Folder.Write("job.yaml", job), Settings(tokens));

    public Task<JobSummary> RunAsync(string job, params (string Name, string Value)[] tokens) => Load(job, tokens).RunAsync(Options);

    /// <summary>Why the job does not load, with the folder left out.</summary>
    public string Refusal(string job, params (string Name, string Value)[] tokens) => Short(Assert.Throws<JobException>(() => Load(job, tokens)).Message);

    public async Task<string> FailureAsync(string job)
    {
        var loaded = Load(job);
        var failure = await Assert.ThrowsAsync<JobException>(() => loaded.RunAsync(Options));
        Assert.Equal(0, Sandbox.RequestCount);
        return Short(failure.Message);
    }

    /// <summary>The numbers of the rows that break a gate, given the values of their column <c>v</c> with semicolons between them.</summary>
    public async Task<string> BrokenRowsAsync(string mapping, string gate, string values)
    {
        WriteColumn(mapping, values);
        var message = await FailureAsync($"source: orders.csv\n{gate}{Tail}");
        Assert.Contains("CAPI205", message);
        return message.Split(" rows: row")[1].Trim('s', ' ', '.');
    }

    /// <summary>Writes the mapping, and orders with a further column <c>v</c>. Each order's id is its row number.</summary>
    public void WriteColumn(string mapping, string values)
    {
        Folder.Write("m.capi.yaml", mapping);
        Folder.Write("orders.csv", "v," + OrderColumns + string.Concat(values.Split(';').Select((value, i) => $"\"{value}\",{Order($"{i + 1}")}")));
    }

    public string Short(string message) => message.Replace(Folder.PathOf("x")[..^1], "", StringComparison.Ordinal);

    public void Dispose()
    {
        _http.Dispose();
        Sandbox.DisposeAsync().AsTask().GetAwaiter().GetResult();
        Folder.Dispose();
    }
}
