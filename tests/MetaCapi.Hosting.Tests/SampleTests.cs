using System.Diagnostics;
using System.Net.Http.Json;
using System.Text.Json;
using Microsoft.Data.Sqlite;

namespace MetaCapi.Hosting.Tests;

/// <summary>Runs the samples as the programs that they are.</summary>
public sealed class SampleTests : IDisposable
{
    // From Meta's documentation.
    private const string JohnSmithsEmail = "62a14e44f765419d10fea99367361a727c12365e2520f32218d505ed9aa0f62f";
    private const string JohnSmithsPhone = "e323ec626319ca94ee8bff2e4c87cf613be6ea19919ed1364124e16807ab3176";

    private readonly TempFolder _folder = new();
    private readonly List<Process> _processes = [];

    [Fact]
    public async Task The_shop_sends_a_purchase_with_what_the_browser_told_it_and_none_without_consent()
    {
        await using var sandbox = await CapiSandbox.StartAsync();
        using var browser = await BrowseAsync(Start("Shop", sandbox, "--urls=http://127.0.0.1:0"));
        browser.DefaultRequestHeaders.Add("Cookie", "_fbp=fb.1.1772000000000.42");
        browser.DefaultRequestHeaders.Referrer = new Uri(browser.BaseAddress!, "/?fbclid=AbC-d_9");

        await browser.PostAsJsonAsync("/checkout", new { email = "private@example.com", consent = false });
        using var reply = await browser.PostAsJsonAsync("/checkout", new { email = " John_Smith@gmail.com", consent = true });
        await sandbox.WaitForEventsAsync(1);

        var (purchase, order) = (Assert.Single(sandbox.Events).Json, await reply.Content.ReadFromJsonAsync<JsonElement>());
        Assert.Equal(
            [order.GetProperty("orderId").GetString(), $"{browser.BaseAddress}", JohnSmithsEmail, "Mozilla/5.0", "fb.1.1772000000000.42"],
            Texts(purchase, "event_id", "event_source_url", "user_data.em", "user_data.client_user_agent", "user_data.fbp"));
        Assert.Matches(@"^fb\.1\.\d{13}\.AbC-d_9$", Texts(purchase, "user_data.fbc")[0]);

        // A loopback address is no buyer's.
        Assert.False(purchase.GetProperty("user_data").TryGetProperty("client_ip_address", out _));
        Assert.Empty(sandbox.Requests[0].Messages);
        Assert.Equal("Healthy", await browser.GetStringAsync("/health"));
    }

    [Fact]
    public async Task The_shop_runs_without_credentials()
    {
        var shop = Start("Shop", null, "--urls=http://127.0.0.1:0");
        using var browser = await BrowseAsync(shop);

        Assert.Contains("/checkout", await browser.GetStringAsync("/"));
        await browser.PostAsJsonAsync("/checkout", new { email = "John_Smith@gmail.com", consent = true });

        Assert.Contains(JohnSmithsEmail, await ReadAfterAsync(shop, "Its first event: "));
    }

    [Fact]
    public async Task The_worker_sends_each_order_of_its_database_once()
    {
        await using var sandbox = await CapiSandbox.StartAsync(new SandboxOptions { Deduplicate = false });
        using var database = new SqliteConnection(new SqliteConnectionStringBuilder { DataSource = _folder["orders.db"], Pooling = false }.ToString());
        database.Open();
        Execute("CREATE TABLE orders (id INTEGER PRIMARY KEY, receipt, paid_at, email, phone, total_cents)");

        Execute("INSERT INTO orders VALUES (1, 'R-1', datetime('now'), 'John_Smith@gmail.com', '(650)555-1212', 1999), (2, 'R-2', datetime('now'), NULL, NULL, 500)");
        Assert.Contains("2 rows read: 1 received, 1 failed", await RunWorkerAsync(sandbox));
        Execute("INSERT INTO orders VALUES (3, 'R-3', datetime('now'), 'mary@example.com', NULL, 750)");
        Assert.Contains("1 rows read: 1 received, 0 failed", await RunWorkerAsync(sandbox));

        Assert.Equal(["R-1", "R-3"], sandbox.Events.Select(stored => stored.EventId));
        Assert.Equal([JohnSmithsEmail, JohnSmithsPhone, "19.99"], Texts(sandbox.Events[0].Json, "user_data.em", "user_data.ph", "custom_data.value"));
        Assert.Equal(FailureKind.Invalid, Assert.Single(RejectFile.Read(_folder["rejects.jsonl"])).Kind);

        void Execute(string sql)
        {
            using var command = new SqliteCommand(sql, database);
            command.ExecuteNonQuery();
        }
    }

    [Fact]
    public async Task The_worker_runs_without_credentials_and_finds_nothing_amiss()
    {
        var output = await RunWorkerAsync(null);

        Assert.Contains("2500 rows read: 2495 received, 5 failed", output);
        Assert.DoesNotContain("Finding:", output);
    }

    public void Dispose()
    {
        foreach (var process in _processes)
        {
            process.Kill();
            process.WaitForExit();
            process.Dispose();
        }

        _folder.Dispose();
    }

    /// <summary>A match key may be one text or an array of one.</summary>
    private static string?[] Texts(JsonElement json, params string[] paths) => [.. paths
        .Select(path => path.Split('.').Aggregate(json, (parent, name) => parent.GetProperty(name)))
        .Select(value => (value.ValueKind == JsonValueKind.Array ? value.EnumerateArray().Single() : value).ToString())];

    private static async Task<HttpClient> BrowseAsync(Process shop) => new(new SocketsHttpHandler { UseProxy = false, UseCookies = false })
    {
        BaseAddress = new Uri(await ReadAfterAsync(shop, "Now listening on: ")),
        DefaultRequestHeaders = { { "User-Agent", "Mozilla/5.0" } },
    };

    private static async Task<string> ReadAfterAsync(Process process, string label)
    {
        while (await process.StandardOutput.ReadLineAsync().WaitAsync(App.Patience) is { } line)
        {
            if (line.Split(label) is [_, var rest])
            {
                return rest;
            }
        }

        throw new InvalidOperationException($"The program ended without printing \"{label}\".");
    }

    private async Task<string> RunWorkerAsync(CapiSandbox? sandbox)
    {
        var worker = Start("Worker", sandbox, "--Once=true");
        var output = await worker.StandardOutput.ReadToEndAsync().WaitAsync(App.Patience);
        await worker.WaitForExitAsync();
        Assert.True(worker.ExitCode == 0, output);
        return output;
    }

    private Process Start(string sample, CapiSandbox? sandbox, string argument)
    {
        // The blank token overrides any real one in this machine's environment.
        string[] settings = sandbox is null
            ? ["--MetaCapi:AccessToken="]
            : [$"--MetaCapi:Endpoint={sandbox.Endpoint}", $"--MetaCapi:PixelId={App.Pixel}", $"--MetaCapi:AccessToken={App.Token}"];
        _processes.Add(Process.Start(BuiltProgram.StartInfo($"samples/{sample}", [argument, $"--DataFolder={_folder[""]}", .. settings]))!);
        return _processes[^1];
    }
}
