using System.Text.Json;
using MetaCapi.LoadBenchmarks;

switch (args)
{
    case ["send", var endpoint, var trial]:
        Console.WriteLine(JsonSerializer.Serialize(await JsonSerializer.Deserialize<Trial>(trial)!.SendAsync(new Uri(endpoint))));
        return 0;
    case [] or ["memory" or "latency"]:
        var isFlat = args is ["latency"] || await MemoryIsFlatAsync();
        var isBusy = args is ["memory"] || await ConnectionsAreKeptBusyAsync();
        return isFlat && isBusy ? 0 : 1;
    case ["ledger"]:
        await ShowTheLedgersCostAsync();
        return 0;
    case ["cluster", var tool]:
        return await WorkersAddUpAsync(Path.GetFullPath(tool)) ? 0 : 1;
    default:
        Console.Error.WriteLine("Usage: [memory|latency|ledger|cluster PATH-OF-METACAPI]");
        return 2;
}

static async Task<bool> MemoryIsFlatAsync()
{
    var peaks = new List<double>();
    foreach (var rows in (int[])[1_000_000, 3_000_000, 10_000_000])
    {
        var (seconds, peakBytes) = await new Trial(rows, WarmUpRows: 0, Concurrency: 4, LatencyMilliseconds: 0).MeasureAsync();
        peaks.Add(peakBytes);
        Console.WriteLine($"{rows,10:N0} rows: peak working set {peakBytes / 1048576.0:F1} MiB, {seconds:F1} s, {rows / seconds:N0} events/s");
    }

    var growth = (peaks[^1] / peaks[0]) - 1;
    Console.WriteLine($"Growth from first to last: {growth:P1} (the target is within 10%)");
    return growth <= 0.1;
}

static async Task<bool> ConnectionsAreKeptBusyAsync()
{
    const int Latency = 100;
    var shares = new List<double>();
    foreach (var concurrency in (int[])[1, 4, 16])
    {
        var ideal = concurrency * Trial.BatchSize * 1000 / Latency;
        var trial = new Trial(Rows: ideal * 10, WarmUpRows: ideal * 2, concurrency, Latency);
        var rate = trial.Rows / (await trial.MeasureAsync()).Seconds;
        shares.Add(rate / ideal);
        Console.WriteLine($"{concurrency,2} at a time, {Latency} ms replies: {rate:N0} events/s, {rate / ideal:P1} of {ideal:N0} (the target is 90%)");
    }

    return shares.Min() >= 0.9;
}

static async Task<bool> WorkersAddUpAsync(string tool)
{
    const int Rows = ClusterTrial.Files * ClusterTrial.RowsEach;
    var (folder, times) = (Directory.CreateTempSubdirectory("metacapi-"), new List<double>());
    try
    {
        ClusterTrial.WriteJob(folder.FullName);
        foreach (var workers in (int[])[1, 3])
        {
            using var trial = new ClusterTrial(tool, folder.FullName, workers);
            var (seconds, cpu) = await trial.MeasureAsync();
            times.Add(seconds);
            Console.WriteLine($"{workers} worker(s): {seconds:F1} s, {Rows / seconds:N0} events/s, {cpu * 1e6 / Rows:F1} µs of workers' processor time an event");
        }
    }
    finally
    {
        folder.Delete(recursive: true);
    }

    Console.WriteLine($"Three workers are {times[0] / times[1]:F2}x one (the target is 2.5x)");
    return times[0] / times[1] >= 2.5;
}

static async Task ShowTheLedgersCostAsync()
{
    var folder = Directory.CreateTempSubdirectory("metacapi-");
    try
    {
        var trial = new Trial(Rows: 1_000_000, WarmUpRows: 0, Concurrency: 4, LatencyMilliseconds: 0, Path.Combine(folder.FullName, "state.db"));
        var (seconds, peakBytes) = await trial.MeasureAsync();
        var fileBytes = new FileInfo(trial.StatePath!).Length;
        Console.WriteLine($"{trial.Rows:N0} rows with a new ledger: {trial.Rows / seconds:N0} events/s, peak working set {peakBytes / 1048576.0:F1} MiB, file {fileBytes / 1048576.0:F1} MiB");
    }
    finally
    {
        folder.Delete(recursive: true);
    }
}
