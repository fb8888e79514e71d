using MetaCapi.Testing;
using static MetaCapi.Cli.Tests.Orders;

namespace MetaCapi.Cli.Tests;

public sealed class LimitTests : IDisposable
{
    private readonly Workspace _workspace = Prepare();

    public LimitTests() => _workspace.Variables["DOTNET_GCHeapHardLimit"] = "0x20000000";

    public void Dispose() => _workspace.Dispose();

    [Fact]
    public async Task YAML_that_is_too_large_too_deep_or_expands_too_far_is_refused()
    {
        using (var sparse = File.Create(_workspace.PathOf("large.yaml")))
        {
            sparse.SetLength(1L << 30);
        }

        _workspace.Write("deep.yaml", "meta: " + new string('[', 200_000));
        _workspace.Write("wide.yaml", "meta:\n  a0: &a0 [x, x]\n" + string.Concat(Enumerable.Range(1, 12).Select(n => $"  a{n}: &a{n} [{string.Join(", ", Enumerable.Repeat($"*a{n - 1}", 9))}]\n")));

        var outcome = (await _workspace.RunAsync("check large.yaml deep.yaml wide.yaml")).Is(2);

        Assert.Collection(outcome.Lines, line => Assert.Matches("^large.* 1 MiB", line), line => Assert.Matches("^deep.* 32 levels", line), line => Assert.Matches("^wide.* 10,000 nodes", line));
    }

    [Theory]
    [InlineData("endless.csv.gz", $"{Header}\n")]
    [InlineData("quoted.csv.gz", $"{Header}\n\"")]
    [InlineData("endless.jsonl.gz", "{\"email\":\"")]
    [InlineData("endless.json.gz", "[{\"email\":\"")]
    public async Task A_record_larger_than_the_memory_is_refused(string name, string start)
    {
        // Gzip members may follow one another, so a gibibyte takes little time and room to write.
        var mebibyte = Gzip(new string('x', 1 << 20));
        _workspace.Write(name, [.. Gzip(start), .. Enumerable.Repeat(mebibyte, 1024).SelectMany(member => member)]);

        (await _workspace.RunAsync($"preview {name} -m m.yaml")).Is(2, "16 MiB");
    }

    [Fact]
    public async Task An_event_over_the_limit_fails_alone()
    {
        _workspace.Write("orders.csv", $"{Header}\n{new string('9', 15 << 20)}{Row(1)}\n{Row(2)}\n");
        Assert.Single((await _workspace.RunAsync("preview orders.csv -m m.yaml")).Is(1, "row 1", "256 KiB").Json);
    }

    [Fact]
    public async Task JSON_that_is_too_deep_is_refused_in_a_file_and_in_a_cell()
    {
        var deep = new string('[', 1_000_000);
        _workspace.Write("deep.json", $"[{{\"email\":{deep}");
        _workspace.Write("deep.csv", $"id,event_payload\n1,{deep}\n");

        (await _workspace.RunAsync("preview deep.json -m m.yaml")).Is(2, "64 levels");
        (await _workspace.RunAsync("preview deep.csv")).Is(1, "64 levels");
    }

    [Fact]
    public async Task A_reply_over_the_limit_is_refused()
    {
        await using var sandbox = await CapiSandbox.StartAsync();
        sandbox.StandingFault = SandboxFault.Reply(200, $$"""{"events_received":3,"messages":["{{new string('x', 8 << 20)}}"]}""");

        (await _workspace.RunAsync($"send orders.csv -m m.yaml --pixel-id 1 --endpoint {sandbox.Endpoint} --max-retries 0")).Is(1, "1 MiB", "0 received");
    }
}
