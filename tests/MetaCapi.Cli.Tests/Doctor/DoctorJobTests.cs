using MetaCapi.Testing;

namespace MetaCapi.Cli.Tests;

public sealed class DoctorJobTests : IDisposable
{
    private const string Job = "source: orders.csv\nmapping: m.yaml\ndestination: {pixel_id: '77'}\n";

    private readonly Workspace _workspace = Orders.Prepare();

    [Fact]
    public async Task Each_destination_is_tried_with_its_own_token_and_nothing_is_sent_or_written()
    {
        await using var sandbox = await CapiSandbox.StartAsync(new SandboxOptions { Pixels = { ["1"] = Workspace.Token, ["2"] = "second-token" } });
        (_workspace.Variables["SECOND"], _workspace.Variables["META_PIXEL_ID"]) = ("second-token", "99");
        _workspace.Write("job.yaml", """
            source: orders.csv
            mapping: m.yaml
            state: s.db
            rejects: r.jsonl
            destination:
              - {pixel_id: '1'}
              - {pixel_id: '2', access_token: '${SECOND}'}
              - {pixel_id: '3', access_token: written-token}
              - {pixel_id: {source: zip}}
            """);
        var before = _workspace.Snapshot();

        var outcome = await _workspace.RunAsync($"doctor job.yaml --endpoint {sandbox.Endpoint}");

        outcome.Is(3).Has("ok", "job").Has("ok", "source", "7 columns").Has("ok", "mapping").Has("ok", "state", "s.db").Has("ok", "rejects", "r.jsonl");
        outcome.Has("ok", "pixel 1").Has("ok", "pixel 2").Has("failed", "pixel 3", "'access_token'").Has("not checked", "pixel", "'zip'");
        Assert.Equal([("1", 0), ("2", 0), ("3", 0)], sandbox.Requests.Select(request => (request.PixelId, request.EventCount)).Order());
        Assert.DoesNotMatch("second-token|written-token|buyer1|02108", outcome.Output + outcome.Error);
        Assert.Equal(before, _workspace.Snapshot());
    }

    [Fact]
    public async Task Options_replace_the_jobs_own_as_they_do_for_run()
    {
        await using var sandbox = await CapiSandbox.StartAsync();
        _workspace.Write("job.yaml", Job + "state: absent/s.db");

        var outcome = await _workspace.RunAsync($"doctor job.yaml --endpoint {sandbox.Endpoint} --pixel-id 5 --state other.db");

        outcome.Is(0).Has("ok", "state", "other.db");
        Assert.Equal("5", Assert.Single(sandbox.Requests).PixelId);
    }

    [Theory]
    [InlineData("'77'}", "'77'}\nstat: s.db", "job", "CAPI201")]
    [InlineData("orders.csv", "absent.csv", "source", "absent.csv")]
    [InlineData("orders.csv", "${HIDDEN}.csv", "source", "${HIDDEN}")]
    [InlineData("orders.csv", "other.csv", "mapping", "created_at")]
    [InlineData("orders.csv", "orders.csv\ntables: {more: absent.csv}", "table more", "absent.csv")]
    [InlineData("orders.csv", "{path: orders.csv, watermark: created_at}", "state", "watermark")]
    [InlineData("orders.csv", "{postgres: 'Host=127.0.0.1;Port=1;Username=u;Password=${HIDDEN}', query: SELECT 1}", "source", "cannot be reached")]
    [InlineData("'77'}", "'77'}\nstate: ${HIDDEN}/s.db", "state", "${HIDDEN}")]
    [InlineData("'77'}", "'77', access_token: '${DOCTOR_UNSET}'}", "pixel 77", "DOCTOR_UNSET is not set")]
    public async Task A_mistake_in_the_job_is_a_local_fault(string part, string replacement, string subject, string said)
    {
        _workspace.Variables["HIDDEN"] = Workspace.Token;
        _workspace.Write("other.csv", "order_id,email\n1,a@example.com\n");
        _workspace.Write("job.yaml", Job.Replace(part, replacement));
        await using var sandbox = await CapiSandbox.StartAsync();

        var outcome = await _workspace.RunAsync($"doctor job.yaml --endpoint {sandbox.Endpoint}");

        outcome.Is(2).Has("failed", subject, said).Has("ok", "time zones");
    }

    [Fact]
    public async Task The_tools_own_sandbox_needs_none_of_the_jobs_tokens()
    {
        _workspace.Write("job.yaml", Job.Replace("'77'", "'77', access_token: '${DOCTOR_UNSET}'"));

        (await _workspace.RunAsync("doctor job.yaml --sandbox")).Is(0).Has("ok", "pixel 77");
    }

    [LinuxFact]
    public async Task Missing_time_zone_data_fails_unless_the_job_has_no_use_for_it()
    {
        _workspace.Variables["TZDIR"] = _workspace.PathOf("absent");
        _workspace.Write("job.yaml", Job);

        (await _workspace.RunAsync("doctor --sandbox")).Is(2).Has("failed", "time zones", "tzdata");
        (await _workspace.RunAsync("doctor job.yaml --sandbox")).Is(0).Has("ok", "time zones", "needs none");
        _workspace.Write("m.yaml", Orders.Mapping + "\nsettings: {timezone: Asia/Tokyo}");
        (await _workspace.RunAsync("doctor job.yaml --sandbox")).Is(2).Has("failed", "time zones", "Asia/Tokyo");
    }

    [LinuxFact]
    public async Task A_pipe_is_left_unread()
    {
        _workspace.Write("job.yaml", Job.Replace("orders.csv", "pipe.csv"));

        (await _workspace.ShellAsync("mkfifo pipe.csv; metacapi doctor job.yaml --sandbox")).Is(0).Has("not checked", "source", "pipe");
    }

    [Fact]
    public async Task A_silent_database_is_given_up_on()
    {
        using var silent = new System.Net.Sockets.TcpListener(System.Net.IPAddress.Loopback, 0);
        silent.Start();
        var port = ((System.Net.IPEndPoint)silent.LocalEndpoint).Port;
        _workspace.Write("job.yaml", Job.Replace("orders.csv", $"{{postgres: 'Host=127.0.0.1;Port={port};Username=u;Timeout=600', query: SELECT 1}}"));

        (await _workspace.RunAsync("doctor job.yaml --sandbox --timeout 200ms")).Is(2).Has("failed", "source", "did not answer within 0.2 s");
    }

    [PostgresFact]
    public async Task A_database_checks_the_query_without_running_it()
    {
        using var postgres = new PostgresServer();
        _workspace.Variables["ORDERS_DB"] = postgres.Url;
        _workspace.Write("job.yaml", "source: {postgres: '${ORDERS_DB}', query: 'SELECT 1 / n AS id FROM orders'}");

        (await _workspace.RunAsync("doctor job.yaml --sandbox")).Is(2).Has("failed", "source", "42P01");
        postgres.Execute("CREATE TABLE orders AS SELECT 0 AS n");
        (await _workspace.RunAsync("doctor job.yaml --sandbox")).Is(0).Has("ok", "source", "1 column");
    }

    public void Dispose() => _workspace.Dispose();
}
