using System.Reflection;

namespace MetaCapi.Dynamic;

/// <summary>How a mapping is compiled at run time.</summary>
public sealed record CompileOptions
{
    /// <summary>What diagnostics call the mapping. A step's <c>function_path</c> starts from its folder. The file is not read.</summary>
    public string Path { get; init; } = "mapping.capi.yaml";

    /// <summary>Lets the mapping call users' own steps. Whoever writes such a mapping can run any code in this process, so it is off by default.</summary>
    public bool AllowSteps { get; init; }

    /// <summary>The paths of the registries (<c>*.transforms.yaml</c>) in which steps are looked up by name.</summary>
    public IReadOnlyList<string> Registries { get; init; } = [];

    /// <summary>Where to look for a step's <c>module</c>, besides the application's own assemblies.</summary>
    public IReadOnlyList<Assembly> Assemblies { get; init; } = [];

    /// <summary>
    /// A folder in which compiled mappings are kept between runs, which spares starting the C# compiler. It is created for its
    /// owner alone, and ignored if others can write to it. By default nothing is kept.
    /// </summary>
    public string? CacheFolder { get; init; }
}
