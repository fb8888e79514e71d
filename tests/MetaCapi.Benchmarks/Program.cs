using System.Diagnostics;
using BenchmarkDotNet.Columns;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Filters;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using MetaCapi.Benchmarks;
using Perfolizer.Horology;

switch (args)
{
    case ["csvhelper", var path]:
        CsvHelperProgram.Run(path);
        return 0;
    case ["turns"]:
        Turns.Run();
        return 0;
    case ["against", var folder]:
        Turns.RunAgainst(folder);
        return 0;
    case ["loop", .. var workload]:
        Loop(workload is [var name] ? Enum.Parse<Workload>(name) : Workload.Reference);
        return 0;
    default:
        return RunBenchmarks(args is [] ? ["--filter", "*"] : args);
}

// In this process, so that a switch such as DOTNET_EnableAVX512=0 applies to every benchmark and nothing is rebuilt.
static int RunBenchmarks(string[] args)
{
    var job = Job.Default.WithToolchain(InProcessEmitToolchain.Instance).WithIterationTime(TimeInterval.FromMilliseconds(200)).WithWarmupCount(12).WithIterationCount(15);
    var config = DefaultConfig.Instance.AddJob(job).AddDiagnoser(MemoryDiagnoser.Default).WithSummaryStyle(SummaryStyle.Default.WithRatioStyle(RatioStyle.Trend))
        .AddFilter(new SimpleFilter(test => test.Parameters[nameof(Workload)] is not Workload workload || MapperBenchmarks.Applies(test.Descriptor.WorkloadMethod.Name, workload)));
    var summaries = BenchmarkSwitcher.FromAssembly(typeof(MapperBenchmarks).Assembly).Run(args, config);
    return summaries.All(summary => !summary.HasCriticalValidationErrors && summary.Reports.All(report => report.Success)) ? 0 : 1;
}

// Nothing but the generated mapper for five seconds, for a profiler to look at.
static void Loop(Workload workload)
{
    using var benchmarks = new MapperBenchmarks { Workload = workload };
    benchmarks.Prepare();
    var best = TimeSpan.MaxValue;
    for (var clock = Stopwatch.StartNew(); clock.Elapsed.TotalSeconds < 5;)
    {
        var start = clock.Elapsed;
        benchmarks.Generated();
        best = TimeSpan.FromTicks(Math.Min(best.Ticks, (clock.Elapsed - start).Ticks));
    }

    Console.WriteLine($"At best {best.TotalNanoseconds / Workloads.Rows:F0} ns an event");
}
