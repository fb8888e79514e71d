using System.Reflection;
using System.Runtime.Loader;

namespace MetaCapi.Benchmarks;

/// <summary>Another build of these benchmarks, such as a release's, with its own copy of the SDK beside ours.</summary>
internal sealed class OtherBuild(string folder) : AssemblyLoadContext
{
    /// <summary>That build's <see cref="MapperBenchmarks.Generated"/>, ready to run.</summary>
    public Action PrepareGenerated(Workload workload)
    {
        var type = LoadFromAssemblyName(typeof(MapperBenchmarks).Assembly.GetName()).GetType(typeof(MapperBenchmarks).FullName!, throwOnError: true)!;
        var benchmarks = Activator.CreateInstance(type)!;
        var property = type.GetProperty(nameof(MapperBenchmarks.Workload))!;
        property.SetValue(benchmarks, Enum.Parse(property.PropertyType, workload.ToString()));
        type.GetMethod(nameof(MapperBenchmarks.Prepare))!.Invoke(benchmarks, null);
        return type.GetMethod(nameof(MapperBenchmarks.Generated))!.CreateDelegate<Action>(benchmarks);
    }

    protected override Assembly? Load(AssemblyName name) =>
        Path.GetFullPath($"{name.Name}.dll", folder) is var path && File.Exists(path) ? LoadFromAssemblyPath(path) : null;
}
