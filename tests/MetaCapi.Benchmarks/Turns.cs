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
    private const int Rounds = 100;

    public static void Run()
    {
        foreach (var workload in Enum.GetValues<Workload>())
        {
            using var benchmarks = new MapperBenchmarks { Workload = workload };
            benchmarks.Prepare();
            var methods = typeof(MapperBenchmarks).GetMethods().Where(method => method.IsDefined(typeof(BenchmarkAttribute)) && MapperBenchmarks.Applies(method.Name, workload)).ToList();

            // The first half of the rounds is the JIT's.
            var medians = Enumerable.Range(0, 2 * Rounds).Select(_ => methods.ConvertAll(method => Time(method.CreateDelegate<Action>(benchmarks)))).ToList()[Rounds..]
                .SelectMany(times => times.Zip(methods))
                .GroupBy(turn => turn.Second.Name, turn => turn.First)
                .ToDictionary(turns => turns.Key, turns => turns.Order().ElementAt(Rounds / 2));
            foreach (var (name, nanoseconds) in medians)
            {
                Console.WriteLine($"{workload,-15} {name,-18} {nanoseconds,7:N0} ns {medians[nameof(MapperBenchmarks.Ordinary)] / nanoseconds,5:F1}x");
            }
        }
    }

    private static double Time(Action mapAllRows)
    {
        var start = Stopwatch.GetTimestamp();
        mapAllRows();
        return Stopwatch.GetElapsedTime(start).TotalNanoseconds / Workloads.Rows;
    }
}
