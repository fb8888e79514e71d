using System.Reflection;
using System.Runtime.Loader;

namespace MetaCapi.Dynamic;

/// <summary>The assemblies of this process that compiled code can use.</summary>
internal static class HostAssemblies
{
    /// <summary>All that a mapper for a table refers to.</summary>
    public static readonly string[] ForMappers =
        ["System.Private.CoreLib", "System.Runtime", "System.Collections", "System.Memory", "System.Data.Common", "System.Text.Json", "System.Private.Uri"];

    /// <summary>The framework's and the application's files, by assembly name. Empty in a single-file app.</summary>
    public static IReadOnlyDictionary<string, string> Files { get; } = (AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES") as string ?? "")
        .Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries)
        .DistinctBy(Path.GetFileNameWithoutExtension)
        .ToDictionary(path => Path.GetFileNameWithoutExtension(path));

    /// <summary>MetaCapi.Sdk and the given assemblies, with those of their dependencies that are not among <see cref="Files"/>, as in a plug-in.</summary>
    public static List<Assembly> WithDependencies(IEnumerable<Assembly> assemblies)
    {
        var all = assemblies.Prepend(typeof(Cell).Assembly).Distinct().ToList();
        for (var i = 0; i < all.Count; i++)
        {
            var context = AssemblyLoadContext.GetLoadContext(all[i]) ?? AssemblyLoadContext.Default;
            foreach (var name in all[i].GetReferencedAssemblies().Where(name => !Files.ContainsKey(name.Name!) && !all.Exists(known => known.GetName().Name == name.Name)))
            {
                try
                {
                    all.Add(context.LoadFromAssemblyName(name));
                }
                catch (IOException)
                {
                    // An optional dependency. If the code needs it, the compiler says so.
                }
            }
        }

        return all;
    }
}
