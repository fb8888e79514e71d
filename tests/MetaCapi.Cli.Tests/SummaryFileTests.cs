using MetaCapi.Testing;
using static MetaCapi.Cli.Tests.Orders;

namespace MetaCapi.Cli.Tests;

public sealed class SummaryFileTests : IDisposable
{
    private const string Job = "source: 'order*.csv'\nmapping: m.yaml\ndestination: {pixel_id: '77'}\nstate: job.db\nrejects: job.jsonl\n";
    private const string Stale = """{"summary_version": 1, "rows_read": 999}""";

    private readonly Workspace _workspace = Prepare(5, 2, 4);

    public SummaryFileTests() => _workspace.Write("job.yaml", Job);

    [Fact]
    public async Task Failures_are_counted_by_code_and_field_whatever_their_words()
    {
        _workspace.Write("orders.csv", $"{Csv(30, 2, 4)}{Row(31, "-5")}\n{Row(32)},x\n{Row(33)},x,y\n");

        (await _workspace.RunAsync("send orders.csv -m m.yaml --sandbox --summary s.json")).Is(1, "\n    not_a_number: ", "\n    negative_value: ");

        var summary = Summary.Of(_workspace);
        Assert.Equal((1, 1, (33, 28, 5, 0)), (summary.Number("summary_version"), summary.Number("exit_code"), summary.Totals));
        Assert.Equal(["not_a_number custom_data.value 2 [2,4]", "malformed_row  2 [32,33]", "negative_value custom_data.value 1 [31]"], summary.Failures);
        Assert.StartsWith("Mend those cells", summary.Json.GetProperty("failures")[0].At("fix"), StringComparison.Ordinal);
        Assert.Equal(["job.yaml", "m.yaml", "orders.csv", "s.json"], Directory.GetFiles(_workspace.Folder).Select(Path.GetFileName).Order());
    }

    [Theory]
    [InlineData("preview orders.jsonl -m m.yaml")]
    [InlineData("send orders.jsonl -m m.yaml --sandbox")]
    [InlineData("run job.yaml --dry-run")]
    public async Task A_bad_record_has_the_same_code_in_every_command(string command)
    {
        var order = $$"""
            {"order_id": "A", "created_at": {{DateTimeOffset.UtcNow.ToUnixTimeSeconds()}}, "email": "ann@example.com", "phone": "", "first_name": "", "zip": "", "amount": 1}
            """;
        _workspace.Write("orders.jsonl", $"{order}\n{{\"order_id\": oops}}\n[1]\n");
        _workspace.Write("job.yaml", Job.Replace("'order*.csv'", "orders.jsonl", StringComparison.Ordinal));

        (await _workspace.RunAsync($"{command} --summary s.json")).Is(1);

        Assert.Equal(["invalid_json  1 [2]", "wrong_shape  1 [3]"], Summary.Of(_workspace).Failures);
    }

    [Fact]
    public async Task Unusable_match_keys_are_counted()
    {
        _workspace.Write("orders.csv", Csv(3).Replace("buyer2@", "buyer2 at ", StringComparison.Ordinal));

        (await _workspace.RunAsync("preview orders.csv -m m.yaml --summary s.json")).Is(0);

        var email = Summary.Of(_workspace).Json.GetProperty("match_keys")[0];
        Assert.Equal(("em", "2", "1"), (email.At("key"), email.At("events"), email.At("unusable")));
    }

    [Fact]
    public async Task A_fatal_reply_leaves_a_summary()
    {
        await using var sandbox = await CapiSandbox.StartAsync(new SandboxOptions { AccessToken = "another" });

        (await _workspace.RunAsync($"send orders.csv -m m.yaml --pixel-id 7 --endpoint {sandbox.Endpoint} --summary s.json")).Is(3);

        var summary = Summary.Of(_workspace);
        Assert.Equal((3, (5, 0, 5, 0)), (summary.Number("exit_code"), summary.Totals));
        Assert.Equal(["not_delivered  3 [1,3,5]", "not_a_number custom_data.value 2 [2,4]"], summary.Failures);
    }

    [Fact]
    public async Task A_broken_gate_leaves_a_summary()
    {
        _workspace.Write("job.yaml", Job + "quality: {column: amount, rule: range, max: 1}");

        var outcome = (await _workspace.RunAsync("run job.yaml --sandbox --summary s.json")).Is(2, "Nothing was sent.");

        Assert.Equal((2, (0, 0, 0, 0)), (Summary.Of(_workspace).Number("exit_code"), Summary.Of(_workspace).Totals));
        Assert.Matches(@"(?m)^job\.yaml\(6,\d+\): error CAPI205", outcome.Error);
    }

    [LinuxFact]
    public async Task A_preview_that_cannot_print_leaves_a_summary()
    {
        (await _workspace.ShellAsync("metacapi preview orders.csv -m m.yaml --summary full.json > /dev/full")).Is(2, "No space left");
        (await _workspace.ShellAsync($"metacapi preview - -m m.yaml --summary left.json < <(echo {Header}; yes '{Row(1)}' 2>/dev/null) | head -1")).Is(0);

        Assert.Equal(2, Summary.Of(_workspace, "full.json").Number("exit_code"));
        Assert.True(Summary.Of(_workspace, "left.json").Json.GetProperty("stopped_early").GetBoolean());
    }

    [LinuxFact]
    public async Task An_interrupt_leaves_a_summary_and_until_then_there_is_none()
    {
        await using var sandbox = await CapiSandbox.StartAsync();
        _workspace.Write("s.json", Stale);
        using var tool = _workspace.Start($"send - -m m.yaml --pixel-id 7 --endpoint {sandbox.Endpoint} --batch-size 100 --summary s.json");
        await tool.WriteAsync(Csv(5000));
        await sandbox.WaitForEventsAsync(100);
        Assert.False(File.Exists(_workspace.PathOf("s.json")));

        await tool.InterruptAsync();
        (await tool.WaitAsync()).Is(1);

        Assert.Equal(sandbox.EventCount, Summary.Of(_workspace).Number("events_received"));
        Assert.True(Summary.Of(_workspace).Json.GetProperty("stopped_early").GetBoolean());
    }

    [Theory]
    [InlineData("preview absent.csv")]
    [InlineData("send orders.csv -m absent.yaml --sandbox")]
    [InlineData("send orders.csv --batch-size 0")]
    [InlineData("send orders.csv --no-such-option")]
    [InlineData("replay absent.jsonl --sandbox")]
    [InlineData("run absent.yaml")]
    public async Task A_run_that_never_starts_leaves_no_earlier_summary(string command)
    {
        _workspace.Write("s.json", Stale);

        (await _workspace.RunAsync($"{command} --summary s.json")).Is(2);

        Assert.False(File.Exists(_workspace.PathOf("s.json")));
    }

    [Theory]
    [InlineData("send orders.csv -m m.yaml", "./orders.csv")]
    [InlineData("send order*.csv -m m.yaml", "orders.csv")]
    [InlineData("send order*.csv -m m.yaml", "orders-summary.csv")]
    [InlineData("send orders.csv -m m.yaml", "m.yaml")]
    [InlineData("send orders.csv -m m.yaml --state s.db", "s.db")]
    [InlineData("send orders.csv -m m.yaml --rejects r.jsonl", "r.jsonl")]
    [InlineData("send orders.csv -m m.yaml", "absent/s.json")]
    [InlineData("send orders.csv -m m.yaml", ".")]
    [InlineData("replay orders.csv", "orders.csv")]
    [InlineData("run job.yaml", "job.yaml")]
    [InlineData("run job.yaml", "m.yaml")]
    [InlineData("run job.yaml", "orders.csv")]
    [InlineData("run job.yaml", "job.db")]
    [InlineData("run job.yaml", "job.jsonl")]
    public async Task A_path_that_will_not_do_is_refused_before_anything_is_sent(string command, string path)
    {
        await using var sandbox = await CapiSandbox.StartAsync();
        var before = Contents();

        var outcome = (await _workspace.RunAsync($"{command} --pixel-id 7 --endpoint {sandbox.Endpoint} --summary {path}")).Is(2);

        Assert.StartsWith("error: --summary", outcome.Error, StringComparison.Ordinal);
        Assert.Equal(0, sandbox.RequestCount);
        Assert.Equal(before, Contents());
    }

    [LinuxFact]
    public async Task The_input_is_known_under_other_names_and_what_is_no_file_is_not_replaced()
    {
        const string Preview = "metacapi preview -m m.yaml";

        (await _workspace.ShellAsync($"ln -s . here; {Preview} orders.csv --summary here/orders.csv")).Is(2, "already uses");
        (await _workspace.ShellAsync($"{Preview} - --summary orders.csv < orders.csv")).Is(2, "already uses");
        (await _workspace.ShellAsync($"mkfifo pipe; {Preview} orders.csv --summary pipe")).Is(2, "--summary");
        (await _workspace.ShellAsync("test -p pipe")).Is(0);

        Assert.Equal(Csv(5, 2, 4), _workspace.Read("orders.csv"));
    }

    [Fact]
    public async Task A_job_that_cannot_be_read_costs_none_of_its_files()
    {
        _workspace.Write("job.yaml", Job + "colour: red");

        (await _workspace.RunAsync("run job.yaml --sandbox --summary orders.csv")).Is(2, "'colour'");

        Assert.Equal(Csv(5, 2, 4), _workspace.Read("orders.csv"));
    }

    public void Dispose() => _workspace.Dispose();

    private string[] Contents() => [.. Directory.GetFiles(_workspace.Folder).Order().Select(file => $"{file} {File.ReadAllText(file)}")];
}
