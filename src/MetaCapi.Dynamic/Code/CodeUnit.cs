using System.Reflection;
using MetaCapi.Compiler.Model;

namespace MetaCapi.Dynamic;

/// <summary>C# files that become one assembly, and what they may use. The usings of a console project are implied.</summary>
internal sealed record CodeUnit(IReadOnlyList<SourceFile> Sources)
{
    /// <summary>The paths of assemblies that the host has not loaded.</summary>
    public IReadOnlyList<string> References { get; init; } = [];

    /// <summary>Loaded assemblies, whose types the code must share with the host.</summary>
    public IReadOnlyList<Assembly> Assemblies { get; init; } = [];

    /// <summary>Whether the code sees the whole framework and the application. A mapper for a table needs only a few assemblies, and compiles sooner.</summary>
    public bool SeesApplication { get; init; } = true;
}
