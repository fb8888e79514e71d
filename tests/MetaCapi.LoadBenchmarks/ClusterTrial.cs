using System.Diagnostics;
using MetaCapi.Tests;

namespace MetaCapi.LoadBenchmarks;

/// <summary>A job on worker processes of the tool and a Redis of their own, against an endpoint that is slow to answer.</summary>
internal sealed class ClusterTrial(string tool, string folder, int workers) : IDisposable
{
    public const int Files = 12, RowsEach = 40_000, Concurrency = 4, LatencyMilliseconds = 500;

    private readonly List<Process> _processes = [];

    public static void WriteJob(string folder)
    {
        var time = DateTimeOffset.UtcNow.ToUnixTimeSeconds() - 60;
        File.Copy(Repository.PathOf("tests/cases/reference.capi.yaml"), Path.Combine(folder, "reference.capi.yaml"));
        File.WriteAllText(Path.Combine(folder, "job.yaml"), "source: orders-*.csv\nmapping: reference.capi.yaml\ndestination: {pixel_id: '1234567890'}\n");
        for (var file = 0; file < Files; file++)
        {
            File.WriteAllLines(Path.Combine(folder, $"orders-{file:D2}.csv"), Enumerable.Range(file * RowsEach, RowsEach)
                .Select(i => $"O-{i},{time},Buyer.{i}@Example.com,+1 (650) 555-{i % 10_000:D4},Mary,Smith,Menlo Park,CA,94025,US,c{i},203.0.113.7,Mozilla/5.0,https://shop.example.com/thanks/{i},19.90,USD")
                .Prepend("order_id,created_at,email,phone,first_name,last_name,city,state,zip,country,customer_id,ip,user_agent,url,amount,currency"));
        }
    }

    /// <summary>From the submitter's start to its exit, and the workers' processor time in between.</summary>
    public async Task<(double Seconds, double WorkerCpuSeconds)> MeasureAsync()
    {
        await using var sink = await Sink.StartAsync(TimeSpan.FromMilliseconds(LatencyMilliseconds));
        var port = Loopback.FreePort();
        await UntilAsync(Start("redis-server", $"--bind 127.0.0.1 --port {port} --appendonly no --dir {folder}").StandardOutput, "Ready to accept");
        var started = Enumerable.Range(0, workers).Select(_ => Start(tool, $"worker --cluster 127.0.0.1:{port} --endpoint {sink.Endpoint} --concurrency {Concurrency}")).ToList();
        await Task.WhenAll(started.Select(worker => UntilAsync(worker.StandardError, "is ready")));

        var (clock, cpuBefore) = (Stopwatch.StartNew(), started.Sum(worker => worker.TotalProcessorTime.TotalSeconds));
        var submitter = Start(tool, $"run job.yaml --cluster 127.0.0.1:{port}");
        var said = await Task.WhenAll(submitter.StandardOutput.ReadToEndAsync(), submitter.StandardError.ReadToEndAsync());
        await submitter.WaitForExitAsync();
        return submitter.ExitCode == 0 && sink.EventCount == Files * RowsEach
            ? (clock.Elapsed.TotalSeconds, started.Sum(worker => worker.TotalProcessorTime.TotalSeconds) - cpuBefore)
            : throw new InvalidOperationException($"{sink.EventCount} events arrived.\n{said[1]}");
    }

    public void Dispose() => _processes.ForEach(process =>
    {
        process.Kill();
        process.Dispose();
    });

    private static async Task UntilAsync(StreamReader output, string text)
    {
        while (!(await output.ReadLineAsync() ?? throw new InvalidOperationException($"A process ended before it said \"{text}\".")).Contains(text))
        {
        }
    }

    private Process Start(string program, string arguments)
    {
        _processes.Add(Process.Start(new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["META_ACCESS_TOKEN"] = "load" },
        })!);
        return _processes[^1];
    }
}
