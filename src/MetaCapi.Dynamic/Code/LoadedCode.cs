using System.Reflection;
using System.Runtime.Loader;
using MetaCapi.Compiler.Diagnostics;

namespace MetaCapi.Dynamic;

/// <summary>An assembly of generated or users' code, in a context of its own that can be unloaded.</summary>
internal sealed class LoadedCode : AssemblyLoadContext
{
    private readonly CodeUnit _unit;
    private Assembly? _assembly;

    private LoadedCode(CodeUnit unit, Func<LoadedCode, Assembly> load)
        : base("MetaCapi", isCollectible: true)
    {
        _unit = unit;
        Resolving += (_, name) => LoadFromFolders(name);
        _assembly = load(this);

        // The runtime keeps an unloading context alive, so whatever it still refers to would never be freed.
        Unloading += _ => _assembly = null;
    }

    public Assembly Assembly => _assembly ?? throw new ObjectDisposedException(nameof(LoadedCode));

    /// <summary>Compiles the unit, or takes it from the cache; null after reporting its C# errors.</summary>
    public static LoadedCode? Compile(CodeUnit unit, string? cacheFolder, ProblemList problems)
    {
        var cache = cacheFolder is null ? null : CodeCache.Open(cacheFolder, unit);
        var image = cache?.Read();
        if (image is null && (image = CSharpCompiler.Emit(unit, problems)) is not null)
        {
            cache?.Write(image);
        }

        return image is null ? null : new LoadedCode(unit, context => context.LoadFromStream(new MemoryStream(image)));
    }

    /// <summary>Loads a compiled assembly. What it depends on is found among <paramref name="references"/>, or beside any of them or it.</summary>
    public static LoadedCode Open(string path, IReadOnlyList<string> references) =>
        new(new CodeUnit([]) { References = [path, .. references] }, context => context.LoadFromAssemblyPath(Path.GetFullPath(path)));

    // The host's copy of an assembly wins, so that both sides mean the same types. What it lacks comes to LoadFromFolders.
    protected override Assembly? Load(AssemblyName assemblyName) =>
        HostAssemblies.WithDependencies(_unit.Assemblies).FirstOrDefault(assembly => assembly.GetName().Name == assemblyName.Name);

    private Assembly? LoadFromFolders(AssemblyName name)
    {
        var paths = _unit.References.Select(Path.GetFullPath).ToList();
        var path = paths.Find(path => AssemblyName.GetAssemblyName(path).Name == name.Name)
            ?? paths.Select(path => Path.Combine(Path.GetDirectoryName(path)!, name.Name + ".dll")).FirstOrDefault(File.Exists);
        return path is null ? null : LoadFromAssemblyPath(path);
    }
}
