using System.Reflection;
using System.Runtime.CompilerServices;
using MetaCapi.Jobs.Packages;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace MetaCapi.Etl.Tests.Architecture;

public sealed class DependencyTests
{
    private static readonly string[] SourcesAndStores = ["MetaCapi.Formats", "MetaCapi.Postgres", "MetaCapi.Sqlite"];

    [Fact]
    public void The_cores_folders_have_no_cycle()
    {
        var root = Repository.PathOf("src/MetaCapi.Jobs");
        var files = Directory.GetFiles(root, "*.cs", SearchOption.AllDirectories)
            .Select(path => (Path: Path.GetRelativePath(root, path), Text: File.ReadAllText(path)))
            .Where(file => FolderOf(file.Path) is not ("bin" or "obj"));

        var uses = UsesBetweenFolders(files);

        Assert.Contains(("Running", "Positions"), uses.Keys);
        Assert.True(InCycles(uses) is [], string.Join('\n', InCycles(uses)));
    }

    [Fact]
    public void A_cycle_through_several_folders_is_found()
    {
        var uses = UsesBetweenFolders(
        [
            ("A/a.cs", "class A { public static B Make() => null; }"),
            ("B/b.cs", "class B { C c; }"),
            ("C/c.cs", "class C { object Use() => Helpers.Get(); } /* A */"),
            ("D/d.cs", "static class Helpers { public static object Get() => A.Make(); } class Leaf { }"),
            ("E/e.cs", "class E { Leaf leaf; }"),
        ]);

        Assert.Equal(["A uses B", "B uses C", "C uses D", "D uses A"], InCycles(uses).Select(line => line.Split(',')[0]).Order());
    }

    [Fact]
    public void No_source_or_store_package_sees_our_internals()
    {
        var grants = Directory.GetFiles(Repository.PathOf("src"), "*.csproj", SearchOption.AllDirectories).SelectMany(File.ReadLines)
            .Where(line => line.Contains("<InternalsVisibleTo"));
        var compiled = new[] { typeof(CapiClient), typeof(Job) }.SelectMany(type => type.Assembly.GetCustomAttributes<InternalsVisibleToAttribute>());

        Assert.NotEmpty(grants);
        Assert.All(grants.SelectMany(line => line.Split('"', ';')), name => Assert.DoesNotContain(name, SourcesAndStores));
        Assert.All(compiled, grant => Assert.DoesNotContain(grant.AssemblyName, SourcesAndStores));
    }

    [Fact]
    public void Sources_and_stores_need_only_the_sdk_and_the_core_needs_none_of_them()
    {
        Assert.All(SourcesAndStores, name => Assert.Equal(["MetaCapi.Sdk"], OwnReferences(Assembly.Load(name))));
        Assert.Equal(["MetaCapi.Dynamic", "MetaCapi.Sdk"], OwnReferences(typeof(Job).Assembly));

        static IEnumerable<string> OwnReferences(Assembly assembly) =>
            assembly.GetReferencedAssemblies().Select(name => name.Name).Where(name => name.StartsWith("MetaCapi", StringComparison.Ordinal)).Order();
    }

    [Fact]
    public void A_missing_package_is_named() => Assert.Contains(
        "dotnet add package MetaCapi.Absent",
        Assert.Throws<SourceException>(() => new OptionalPackage("MetaCapi.Absent").Create<object>("This", "MetaCapi.Absent.Type")).Message);

    private static string FolderOf(string path) => path.Split('/', '\\') is [var folder, _, ..] ? folder : "(root)";

    /// <summary>For each folder that names something of another, one place where it does. The compiler says what a name means.</summary>
    private static Dictionary<(string From, string To), string> UsesBetweenFolders(IEnumerable<(string Path, string Text)> files)
    {
        const string ImplicitUsings = "global using System; global using System.Collections.Generic; global using System.IO; global using System.Linq; "
            + "global using System.Net.Http; global using System.Threading; global using System.Threading.Tasks;";
        var trees = files.Select(file => CSharpSyntaxTree.ParseText(file.Text, path: file.Path)).ToList();
        var references = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")).Split(Path.PathSeparator)
            .Where(path => Path.GetFileName(path) is not ("MetaCapi.Jobs.dll" or "MetaCapi.Etl.dll" or "MetaCapi.Etl.Tests.dll"))
            .Select(path => MetadataReference.CreateFromFile(path));
        var compilation = CSharpCompilation.Create("MetaCapi.Jobs", [.. trees, CSharpSyntaxTree.ParseText(ImplicitUsings)], references);
        var uses = new Dictionary<(string, string), string>();
        foreach (var tree in trees)
        {
            var model = compilation.GetSemanticModel(tree);
            foreach (var name in tree.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>())
            {
                var found = model.GetSymbolInfo(name);
                var symbol = found.Symbol ?? found.CandidateSymbols.FirstOrDefault();
                if (symbol is not INamespaceSymbol && symbol?.Locations.FirstOrDefault()?.SourceTree is { } home
                    && FolderOf(home.FilePath) != FolderOf(tree.FilePath))
                {
                    uses.TryAdd((FolderOf(tree.FilePath), FolderOf(home.FilePath)), $"{name} in {tree.FilePath}");
                }
            }
        }

        return uses;
    }

    private static List<string> InCycles(Dictionary<(string From, string To), string> uses)
    {
        return [.. uses.Where(use => Leads(use.Key.To, use.Key.From, [])).Select(use => $"{use.Key.From} uses {use.Key.To}, as with {use.Value}")];

        bool Leads(string from, string to, HashSet<string> seen) =>
            from == to || (seen.Add(from) && uses.Keys.Any(use => use.From == from && Leads(use.To, to, seen)));
    }
}
