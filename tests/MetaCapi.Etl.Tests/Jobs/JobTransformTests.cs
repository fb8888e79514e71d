using MetaCapi.Compiler.Model;
using MetaCapi.Dynamic;
using Microsoft.CodeAnalysis;
using static MetaCapi.Etl.Tests.Jobs.JobRig;

namespace MetaCapi.Etl.Tests.Jobs;

/// <summary>Each way to name a transform, working and failing.</summary>
public sealed class JobTransformTests : IDisposable
{
    private const string Registry = """
        transforms:
          - {name: big, version: 1.2.0, function_path: big.cs, config_schema: {min_total: {type: number, default: 80}}}
          - {name: big, version: 1.10.0, sql: "FROM input WHERE total::INT >= $min_total", config_schema: {min_total: {type: number, default: 20}}}
          - {name: built, version: 1, module: Shop.Transforms.Big, assembly: lib/Shop.dll, references: [other/Limits.dll], config_schema: {min_total: {type: integer, required: true}}}
          - {name: some, version: 1, sql: "FROM input WHERE id IN $ids AND $note IS NULL", config_schema: {ids: {type: list, default: ["001"]}, note: string}}
          - {name: lost, version: 1, function_path: lost.cs}
        """;

    private const string BigFile = """
        public static class Filters
        {
            public static IEnumerable<Dictionary<string, object?>> ApplyTransform(IEnumerable<Dictionary<string, object?>> rows, decimal minTotal = 50) =>
                rows.Where(row => decimal.Parse((string)row["total"]!) >= minTotal);

            public static IEnumerable<IDictionary<string, object?>> First(IEnumerable<IDictionary<string, object?>> rows, int count) => rows.Take(count);

            public static int Wrong(string text) => 1;

            public static Dictionary<string, object?> Odd(Dictionary<string, object?> row, Stream stream) => row;

            public static Dictionary<string, object?> Throws(Dictionary<string, object?> row) => row["id"] is "002" ? throw new FormatException("secret") : row;
        }
        """;

    private static readonly Lazy<(byte[] Limits, byte[] Shop)> Assemblies = new(() =>
    {
        var limits = Compile("Limits", "public static class Limits { public static bool Reaches(object? total, decimal min) => decimal.Parse((string)total!) >= min; }");
        return (limits, Compile(
            "Shop",
            "namespace Shop; public static class Transforms { public static Dictionary<string, object?>? Big(Dictionary<string, object?> row, decimal minTotal) => Limits.Reaches(row[\"total\"], minTotal) ? row : null;"
            + " public static void Wrong() { } public static IEnumerable<Dictionary<string, object?>> ApplyTransform(IEnumerable<Dictionary<string, object?>> rows) => rows.Skip(2); }",
            MetadataReference.CreateFromImage(limits)));
    });

    private readonly JobRig _rig = new();

    public JobTransformTests()
    {
        _rig.Folder.Write("r.transforms.yaml", Registry);
        _rig.Folder.Write("big.cs", BigFile);
        _rig.Folder.Write("broken.cs", "class A\n{\n    int B => missing;\n}");
        _rig.Folder.Write("folder/Main.cs", "static class Main { static Dictionary<string, object?>? ApplyTransform(Dictionary<string, object?> row) => Helper.IsBig(row) ? row : null; }");
        _rig.Folder.Write("folder/deep/Helper.cs", "static class Helper { public static bool IsBig(Dictionary<string, object?> row) => Limits.Reaches(row[\"total\"], 70); }");
        _rig.Folder.Write("folder/obj/Junk.cs", "not C#");
        _rig.Folder.Write("other/Limits.dll", Assemblies.Value.Limits);
        _rig.Folder.Write("lib/Shop.dll", Assemblies.Value.Shop);
    }

    public static IEnumerable<Dictionary<string, object?>> Second(IEnumerable<Dictionary<string, object?>> rows) => rows.Skip(1).Take(1);

    [Theory]
    [InlineData("{sql: 'FROM input WHERE total::INT > $min', tokens: {min: 59.5}}", "002 003")]
    [InlineData("{function_path: big.cs}", "002 003")]
    [InlineData("{function_path: big.cs, tokens: {min_total: 61}}", "003")]
    [InlineData("{function_path: big.cs, function: Filters.First, tokens: {count: 1}}", "001")]
    [InlineData("{function_path: folder, references: [other/Limits.dll]}", "003")]
    [InlineData("{module: Shop.Transforms.Big, assembly: lib/Shop.dll, references: other/Limits.dll, tokens: {min_total: 60}}", "002 003")]
    [InlineData("{module: Shop.Transforms, assembly: lib/Shop.dll}", "003")]
    [InlineData("{module: MetaCapi.Etl.Tests.Jobs.JobTransformTests.Second}", "002")]
    [InlineData("{name: big}", "002 003")]
    [InlineData("{name: big, version: 1.2}", "003")]
    [InlineData("{name: big, version: 1.2.0, tokens: {min_total: '5'}}", "001 002 003")]
    [InlineData("{name: built, tokens: {min_total: 90}}", "003")]
    [InlineData("{name: some}", "001")]
    [InlineData("{name: big}\n  - {function_path: big.cs, function: First, tokens: {count: 1}}", "002")]
    [InlineData("{function_path: big.cs, tokens: {min_total: 1000}}\n  - {name: big}", "")]
    public async Task A_transform_works(string transform, string ids)
    {
        await _rig.RunAsync(JobWith(transform));

        Assert.Equal(ids, string.Join(' ', _rig.Ids));
    }

    [Theory]
    [InlineData("{sql: 'SELEC 1'}", "(4,11): error CAPI202: The SQL is not valid")]
    [InlineData("{sql: 'FROM input; FROM input'}", "(4,11): error CAPI202: The SQL must be one SELECT")]
    [InlineData("{sql: 'DROP TABLE input'}", "(4,11): error CAPI202: The SQL must be one SELECT")]
    [InlineData("{sql: 'FROM input, line'}", "(4,11): error CAPI201: sql (transform 1) reads the table 'line'")]
    [InlineData("{sql: 'SELECT 1'}", "(4,11): error CAPI201: sql (transform 1) does not read the table 'input'")]
    [InlineData("{sql: 'FROM input WHERE a = $b'}", "(4,11): error CAPI020: sql (transform 1) needs the token 'b'")]
    [InlineData("{sql: 'FROM input WHERE a = $state', tokens: {stat: 1}}", "(4,57): error CAPI020: sql (transform 1) has no token 'stat'. Did you mean 'state'?")]
    [InlineData("{function_path: none.cs}", "(4,21): error CAPI018: The file or folder none.cs does not exist")]
    [InlineData("{function_path: lib}", "(4,21): error CAPI018: The folder lib holds no .cs file")]
    [InlineData("{function_path: big.cs, function: Firts}", "(4,21): error CAPI018: big.cs has no method 'Firts'. Did you mean 'First'?")]
    [InlineData("{function_path: big.cs, function: Wrong}", "(4,21): error CAPI019: big.cs has the wrong signature")]
    [InlineData("{function_path: big.cs, function: Odd}", "(4,21): error CAPI019: The parameter 'stream' of big.cs is neither")]
    [InlineData("{function_path: big.cs, function: First}", "(4,21): error CAPI020: big.cs needs the token 'count'")]
    [InlineData("{function_path: big.cs, tokens: {min_total: lots}}", "(4,49): error CAPI020: The token 'min_total' does not fit")]
    [InlineData("{function_path: big.cs, references: [none.dll]}", "(4,21): error CAPI018: There is no assembly")]
    [InlineData("{module: Shop.Transforms.Big, assembly: none.dll}", "(4,14): error CAPI018: There is no assembly")]
    [InlineData("{module: Shop.Transforms.Big, assembly: big.cs}", "(4,14): error CAPI018: 'big.cs' is not a .NET assembly")]
    [InlineData("{module: Shop.Transforms.Bag, assembly: lib/Shop.dll}", "(4,14): error CAPI018: Shop.dll has no method 'Shop.Transforms.Bag'")]
    [InlineData("{module: No.Such.Module}", "(4,14): error CAPI018: The running program has no method")]
    [InlineData("{module: Shop.Transforms.Wrong, assembly: lib/Shop.dll}", "(4,14): error CAPI019: Shop.Transforms.Wrong has the wrong signature")]
    [InlineData("{module: Shop.Transforms.Big, assembly: lib/Shop.dll}", "(4,14): error CAPI020: Shop.Transforms.Big needs the token 'minTotal'")]
    [InlineData("{name: bigg}", "(4,12): error CAPI018: No registry lists 'bigg'. Did you mean 'big'?")]
    [InlineData("{name: big, version: 2}", "(4,26): error CAPI018: 'big' has no version '2'. Its versions are 1.10.0, 1.2.0.")]
    [InlineData("{name: built}", "(4,12): error CAPI020: 'built' needs the token 'min_total'")]
    [InlineData("{name: big, tokens: {min_total: lots}}", "(4,37): error CAPI020: The token 'min_total' must be of type number")]
    [InlineData("{name: lost}", "(4,12): error CAPI018: The file or folder lost.cs does not exist")]
    [InlineData("{sql: a, module: b}", "(4,6): error CAPI201: A transform has one of")]
    public void A_mistake_has_its_place_before_any_row_is_read(string transform, string message)
    {
        File.Delete(_rig.Folder.PathOf("orders.csv"));

        Assert.StartsWith("job.yaml" + message, _rig.Refusal(JobWith(transform)));
    }

    [Fact]
    public void Code_that_does_not_compile_is_located_in_its_own_file() =>
        Assert.Matches(@"^broken.cs\(3,14\): error CAPI\d+: CS0103.*\njob.yaml\(4,21\): .*broken.cs does not compile", _rig.Refusal(JobWith("{function_path: broken.cs}")));

    [Fact]
    public async Task A_token_from_the_caller_reaches_every_transform_that_takes_it()
    {
        const string Three = "{name: some}\n  - {name: big, version: 1.2}\n  - {function_path: big.cs, tokens: {min_total: 1000}}\n  - {sql: 'FROM input WHERE total::INT > $min_total'}";

        await _rig.RunAsync(JobWith(Three), ("min_total", "9"), ("ids", "001,003"));

        Assert.Equal(["001", "003"], _rig.Ids);
        Assert.Contains("No transform of the job takes the token 'typo'", _rig.Refusal(JobWith("{name: big}"), ("typo", "1")));
    }

    [Fact]
    public async Task A_row_that_makes_a_transform_throw_is_saved_with_its_key()
    {
        var job = JobWith("{function_path: big.cs, function: Throws}\n  - {name: big, tokens: {min_total: 0}}") + "rejects: r.jsonl\nschema: [{name: id, nullable: false, primary_key: true}]";

        var summary = await _rig.RunAsync(job);

        var reject = Assert.Single(RejectFile.Read(_rig.Folder.PathOf("r.jsonl")));
        Assert.Equal((3, 2, "002"), (summary.Total.RowsRead, summary.Total.EventsReceived, reject.Key!["id"]));
        Assert.StartsWith("big.cs, input row 2: The method threw FormatException", reject.Reason);
        Assert.DoesNotContain("secret", reject.Reason);
    }

    [Fact]
    public async Task The_first_transform_can_build_its_rows_from_tables()
    {
        await _rig.RunAsync("tables: {orders: orders.csv}\ntransforms:\n  - sql: WITH orders AS (FROM orders WHERE id > '001') FROM orders" + Tail);

        Assert.Equal(["002", "003"], _rig.Ids);
        Assert.Contains("reads its input, but there is none", _rig.Refusal("tables: {orders: orders.csv}\ntransforms: [{sql: FROM input}]" + Tail));
    }

    public void Dispose() => _rig.Dispose();

    private static string JobWith(string transform) => $"source: orders.csv\nregistry: r.transforms.yaml\ntransforms:\n  - {transform}{Tail}";

    private static byte[] Compile(string name, string code, params MetadataReference[] references)
    {
        using var image = new MemoryStream();
        Assert.True(CSharpCompiler.Create(new CodeUnit([new SourceFile("a.cs", code)])).WithAssemblyName(name).AddReferences(references).Emit(image).Success);
        return image.ToArray();
    }
}
