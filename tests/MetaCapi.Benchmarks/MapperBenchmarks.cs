using System.Text.Json;
using BenchmarkDotNet.Attributes;
using MetaCapi.Dynamic;
using MetaCapi.Hashing;
using MetaCapi.Tests;

namespace MetaCapi.Benchmarks;

/// <summary>Rows to a batch's JSON on one thread. Times are for one event.</summary>
public class MapperBenchmarks : IDisposable
{
    private const int HashedFields = 9;

    private readonly EventBatch _batch = new();
    private readonly TunedMapping _tuned = new();
    private readonly byte[] _blocks = new byte[Sha256Engine.MostLanes * Sha256Constants.BlockBytes];
    private readonly byte[] _digests = new byte[Sha256Engine.MostLanes * Sha256Constants.HexLength];
    private readonly int[] _targets = [.. Enumerable.Range(0, Sha256Engine.Default.Lanes).Select(lane => lane * Sha256Constants.HexLength)];
    private Order[][] _batches = [];
    private IEventMapper<Order> _generated = new ReferenceMapper();
    private CompiledMapper<Order>? _compiled;

    [ParamsAllValues]
    public Workload Workload { get; set; }

    /// <summary>Whether a benchmark says anything new on a workload.</summary>
    public static bool Applies(string method, Workload workload) => workload == Workload.Reference || method is nameof(Ordinary) or nameof(Generated);

    /// <summary>Also makes sure that all ways give the same events.</summary>
    [GlobalSetup]
    public void Prepare()
    {
        _batches = Workloads.Batches(Workload);
        _generated = Workload == Workload.ThreeContents ? new ContentsMapper() : _generated;
        _compiled = Workload == Workload.Reference ? MappingCompiler.Compile<Order>(Repository.Read("tests/cases/reference.capi.yaml")) : null;
        foreach (var orders in _batches)
        {
            var expected = JsonElement.Parse(OrdinaryMapping.Serialize(orders));
            bool Agrees(ReadOnlyMemory<byte> json) => JsonElement.DeepEquals(expected, JsonElement.Parse(json.Span));
            if (!Agrees(Map(_generated, orders)) || (_compiled is not null && !(Agrees(Map(_compiled, orders)) && Agrees(_tuned.Serialize(orders)))))
            {
                throw new InvalidOperationException($"The implementations give different events on {Workload}.");
            }
        }
    }

    [Benchmark(Baseline = true, OperationsPerInvoke = Workloads.Rows)]
    public void Ordinary()
    {
        foreach (var orders in _batches)
        {
            GC.KeepAlive(OrdinaryMapping.Serialize(orders));
        }
    }

    [Benchmark(OperationsPerInvoke = Workloads.Rows)]
    public void Tuned()
    {
        foreach (var orders in _batches)
        {
            _tuned.Serialize(orders);
        }
    }

    [Benchmark(OperationsPerInvoke = Workloads.Rows)]
    public void Generated() => MapAll(_generated);

    [Benchmark(OperationsPerInvoke = Workloads.Rows)]
    public void CompiledAtRunTime() => MapAll(_compiled!);

    /// <summary>The floor: an event's nine values, already normalized and padded, to hex digests.</summary>
    [Benchmark(OperationsPerInvoke = Workloads.Rows)]
    public void HashOnly()
    {
        for (var done = 0; done < Workloads.Rows * HashedFields; done += _targets.Length)
        {
            Sha256Engine.Default.Hash(_blocks, 1, _targets, _digests);
        }
    }

    public void Dispose()
    {
        _batch.Dispose();
        _tuned.Dispose();
        _compiled?.Dispose();
        GC.SuppressFinalize(this);
    }

    private void MapAll(IEventMapper<Order> mapper)
    {
        foreach (var orders in _batches)
        {
            Map(mapper, orders);
        }
    }

    private ReadOnlyMemory<byte> Map(IEventMapper<Order> mapper, Order[] orders)
    {
        _batch.Clear();
        foreach (var order in orders)
        {
            if (!_batch.TryAdd(mapper, order, out var error))
            {
                throw new InvalidOperationException(error.ToString());
            }
        }

        return _batch.Complete();
    }
}
