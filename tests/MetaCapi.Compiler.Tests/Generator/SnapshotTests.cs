using System.Runtime.CompilerServices;

namespace MetaCapi.Compiler.Tests;

/// <summary>What generated code looks like. What it does is tested by running it, elsewhere.</summary>
public sealed class SnapshotTests
{
    [ModuleInitializer]
    internal static void Initialize()
    {
        VerifySourceGenerators.Initialize();
        DiffEngine.DiffRunner.Disabled = true;
    }

    [Fact]
    public Task Classic() => Snapshot(typeof(SharedCaseTests.Order), "tests/cases/classic.capi.yaml");

    [Fact]
    public Task Table() => Snapshot(typeof(TableRow), "tests/cases/reference.capi.yaml");

    [Fact]
    public Task Everything() => Snapshot(typeof(Everything), "tests/MetaCapi.Compiler.Tests/Rows/everything.yaml");

    private static Task Snapshot(Type row, string mapping)
    {
        var name = Path.GetFileName(mapping);
        var build = new Build(("Mapper.cs", "namespace Shop;\n" + Build.Mapper("Mapper", row, name)), (name, Repository.Read(mapping)));
        build.AssertCompiles();
        return Verify(build.Driver).UseDirectory("Snapshots").ScrubLinesContaining("GeneratedCode(");
    }
}
