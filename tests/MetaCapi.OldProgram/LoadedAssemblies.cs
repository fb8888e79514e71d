using System.Reflection;

namespace MetaCapi.OldProgram;

/// <summary>The other checks also pass when the program and the libraries come from one build, which would prove nothing.</summary>
internal static class LoadedAssemblies
{
    public static async Task CheckAsync(string release, string checkout)
    {
        var program = typeof(LoadedAssemblies).Assembly;
        Expect.Equal(release, program.GetCustomAttribute<AssemblyInformationalVersionAttribute>().InformationalVersion, "The program's build");

        var libraries = AppDomain.CurrentDomain.GetAssemblies()
            .Where(assembly => assembly != program && assembly.GetName().Name.StartsWith("MetaCapi.", StringComparison.Ordinal))
            .Union([typeof(CapiClient).Assembly]);
        foreach (var library in libraries)
        {
            var name = library.GetName().Name;
            var today = await File.ReadAllBytesAsync(Path.Combine(checkout, "src", name, "bin/Debug/net10.0", name + ".dll"));
            var loaded = await File.ReadAllBytesAsync(library.Location);
            Expect.Equal(true, loaded.SequenceEqual(today), $"{name} is today's build");
        }
    }
}
