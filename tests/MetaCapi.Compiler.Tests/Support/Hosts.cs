using System.Reflection;

namespace MetaCapi.Compiler.Tests;

/// <summary>Compiles a mapping in both hosts, and insists that they say the same of it.</summary>
internal static class Hosts
{
    public const string FileName = "mapping.capi.yaml";

    public static Mappers<TRow> Compile<TRow>(string yaml, Folder? folder = null)
    {
        var build = BuildOne<TRow>(yaml, folder);
        Assert.DoesNotContain(build.Diagnostics, found => found.IsError);
        return Pair<TRow>(build.Load(), "Mapper", build.Diagnostics, yaml, OptionsFor(folder));
    }

    public static IReadOnlyList<Reported> Diagnose<TRow>(string yaml, Folder? folder = null)
    {
        var build = BuildOne<TRow>(yaml, folder);
        build.AssertCompiles();
        Assert.Equal(build.Diagnostics, DiagnoseAtRunTime<TRow>(yaml, OptionsFor(folder)));
        return build.Diagnostics;
    }

    public static IReadOnlyList<Reported> DiagnoseAtRunTime<TRow>(string yaml, CompileOptions? options = null)
    {
        try
        {
            using var mapper = MappingCompiler.Compile<TRow>(yaml, options);
            return [.. mapper.Warnings.Select(Reported.From).Order()];
        }
        catch (InvalidMappingException invalid)
        {
            return [.. invalid.Diagnostics.Select(Reported.From).Order()];
        }
    }

    /// <summary>Pairs a mapper of a finished build with the one that the run-time host makes of the same text.</summary>
    public static Mappers<TRow> Pair<TRow>(Assembly built, string mapper, IReadOnlyList<Reported> warnings, string yaml, CompileOptions options)
    {
        var compiled = MappingCompiler.Compile<TRow>(yaml, options);
        Assert.Equal(warnings, compiled.Warnings.Select(Reported.From).Order());
        return new Mappers<TRow>(built.Create<TRow>(mapper), compiled, warnings);
    }

    public static IEventMapper<TRow> Create<TRow>(this Assembly built, string mapper) => (IEventMapper<TRow>)Activator.CreateInstance(built.GetType(mapper, throwOnError: true));

    public static CompileOptions OptionsFor(Folder? folder) => new()
    {
        Path = folder?.PathOf(FileName) ?? FileName,
        AllowSteps = true,
        Registries = [.. (folder?.Files ?? []).Select(file => file.Path).Where(path => path.EndsWith(".transforms.yaml", StringComparison.Ordinal))],
    };

    private static Build BuildOne<TRow>(string yaml, Folder? folder) =>
        new([("Mapper.cs", Build.Mapper("Mapper", typeof(TRow), FileName)), (OptionsFor(folder).Path, yaml), .. folder?.Files ?? []]);
}

/// <summary>One mapping as each host compiled it.</summary>
internal sealed record Mappers<TRow>(IEventMapper<TRow> Generated, IEventMapper<TRow> Compiled, IReadOnlyList<Reported> Warnings)
{
    public IEventMapper<TRow>[] Both => [Generated, Compiled];

    /// <summary>Maps a row with both, and insists on the same bytes, error and counts.</summary>
    public Outcome Map(TRow row)
    {
        var outcome = Outcome.Of(Generated, row);
        Assert.Equal(outcome, Outcome.Of(Compiled, row));
        return outcome;
    }
}
