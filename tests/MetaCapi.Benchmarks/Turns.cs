using System.Diagnostics;
using System.Reflection;
using BenchmarkDotNet.Attributes;

namespace MetaCapi.Benchmarks;

/// <summary>
/// The mapper's benchmarks, taking turns. BenchmarkDotNet runs one after the other, so on a shared machine a busy spell falls on
/// one of them alone and bends the ratio.
/// </summary>
internal static class Turns
{
    private const int Rounds = 200;

    public static void Run()
    {
        foreach (var workload in Enum.GetValues<Workload>())
        {
            using var benchmarks = new MapperBenchmarks { Workload = workload };
            benchmarks.Prepare();
            var methods = typeof(MapperBenchmarks).GetMethods()
                .Where(method => method.IsDefined(typeof(BenchmarkAttribute)) && MapperBenchmarks.Applies(method.Name, workload)).ToList();
            var medians = Medians(methods.ConvertAll(method => method.CreateDelegate<Action>(benchmarks)));
            var ordinary = medians[methods.FindIndex(method => method.Name == nameof(MapperBenchmarks.Ordinary))];
            foreach (var (method, nanoseconds) in methods.Zip(medians))
            {
                Console.WriteLine($"{workload,-15} {method.Name,-18} {nanoseconds,7:N0} ns {ordinary / nanoseconds,5:F1}x");
            }
        }
    }

    /// <summary>Compares the generated mapper with that of the benchmarks that were built into <paramref name="folder"/>.</summary>
    public static void RunAgainst(string folder)
    {
        var other = new OtherBuild(Path.GetFullPath(folder));
        foreach (var workload in Enum.GetValues<Workload>())
        {
            using var benchmarks = new MapperBenchmarks { Workload = workload };
            benchmarks.Prepare();
            var medians = Medians([other.PrepareGenerated(workload), benchmarks.Generated]);
            Console.WriteLine($"{workload,-15} that build {medians[0],5:N0} ns, this build {medians[1],5:N0} ns, {(medians[1] / medians[0]) - 1:+0.0%;-0.0%}");
        }
    }

    private static List<double> Medians(List<Action> contenders)
    {
        // The first half of the rounds is the JIT's.
        var rounds = Enumerable.Range(0, 2 * Rounds).Select(_ => contenders.ConvertAll(Time)).ToList()[Rounds..];
        return [.. contenders.Select((_, index) => rounds.Select(times => times[index]).Order().ElementAt(Rounds / 2))];
    }

    private static double Time(Action mapAllRows)
    {
        var start = Stopwatch.GetTimestamp();
        mapAllRows();
        return Stopwatch.GetElapsedTime(start).TotalNanoseconds / Workloads.Rows;
    }
}
