using System.Reflection;
using System.Runtime.Loader;
using static MetaCapi.Etl.Tests.Sources.Tables;

namespace MetaCapi.Etl.Tests.Sources;

public sealed class TableSourceTests : IDisposable
{
    private readonly TestFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("id,name,note\n", "17,José,\"a, \"\"b\"\"\"\n")]
    [InlineData("", "{\"id\":17,\"name\":\"José\",\"note\":{\"a\":[1]}}\n")]
    [InlineData("[", "{\"id\":17,\"name\":\"José\",\"note\":{\"a\":[1]}},")]
    public void Reading_allocates_nothing_per_row(string start, string row)
    {
        using var source = Open(start + Repeat(80_000, _ => row));
        using var rows = source.GetEnumerator();
        Assert.Equal(10_000, CountWhole(rows, 10_000));

        // The runtime may add to a thread's count once. What the reader allocates shows in every stretch.
        Assert.Equal(0, Enumerable.Range(0, 3).Min(_ =>
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            var count = CountWhole(rows, 20_000);
            var allocated = GC.GetAllocatedBytesForCurrentThread() - before;
            Assert.Equal(20_000, count);
            return allocated;
        }));
    }

    [Fact]
    public void Text_formats_load_no_database_or_spreadsheet_library()
    {
        var context = new RecordingContext();
        var type = context.LoadFromAssemblyPath(typeof(TableSource).Assembly.Location).GetType(typeof(TableSource).FullName!)!;
        var open = type.GetMethods().Single(method => method.Name == "Open" && method.GetParameters().Length == 2);
        foreach (var path in new[] { _folder.Write("a.csv", "a,b\n1,2\n"), _folder.Write("a.jsonl.gz", Gzip("{\"a\":1}")) })
        {
            var source = (IEnumerable<TableRow>)open.Invoke(null, [path, null])!;
            Assert.Single(source);
            ((IDisposable)source).Dispose();
        }

        Assert.Equal(["MetaCapi.Sdk"], context.Asked.Where(name => !name.StartsWith("System", StringComparison.Ordinal)).Order());
    }

    [Fact]
    public void The_sample_outlives_reading_and_takes_no_row_away()
    {
        using var source = Open("id,n\n" + Repeat(1500, i => $"{i},x\n"));

        Assert.Equal(Enumerable.Range(1, 1500).Select(i => $"{i}|x"), source.Select(Show).ToList());
        Assert.Equal(Enumerable.Range(1, 1000).Select(i => $"{i}|x"), source.Sample.Select(Show));
        Assert.Null(source.Progress);
        Assert.Throws<InvalidOperationException>(source.GetEnumerator);
    }

    [Theory]
    [InlineData("1.csv")]
    [InlineData("*.csv")]
    public void Progress_rises_from_nothing_to_all(string pattern)
    {
        var text = "id,n\n" + Repeat(20_000, i => $"{i},some text to give the row a length\n");
        _folder.Write("1.csv", text);
        _folder.Write("2.csv", text);
        using var source = TableSource.Open(_folder.PathOf(pattern));

        Assert.Equal(0, source.Progress);
        double[] seen = [.. source.Select(_ => source.Progress!.Value)];
        Assert.True(seen.SequenceEqual(seen.Order()));
        Assert.InRange(seen[seen.Length / 2], 0.4, 0.65);
        Assert.Equal(1, source.Progress);
    }

    [Theory]
    [InlineData("none.csv", "does not exist")]
    [InlineData("", "is a folder")]
    [InlineData("*.tsv", "No file matches")]
    public void A_path_without_a_file_is_named(string name, string cause)
    {
        var message = Refusal(() => TableSource.Open(_folder.PathOf(name))).Message;

        Assert.StartsWith(_folder.PathOf(name), message);
        Assert.Contains(cause, message);
    }

    [Fact]
    public void A_glob_reads_in_ordinal_order_and_aligns_columns_by_name()
    {
        _folder.Write("[x]/a.csv", "Name;Order ID\nBob;2\nragged\n");
        _folder.Write("[x]/B.csv", "order_id,name\n1,Ann\n");
        _folder.Write("[x]/deep/er/c.csv", Gzip("order_id,name\n3,Eve\n"));
        _folder.Write("[x]/empty.csv", "");
        _folder.Write("[x]/._a.csv", "junk");
        using var source = TableSource.Open(_folder.PathOf("[x]/**/*.c?v"));

        var rows = source.Drain();
        Assert.Equal(["order_id|name", "1|Ann", "2|Bob", "3|Eve"], rows.Where(row => row[0] != '!'));
        Assert.Contains("a.csv, line 3:", rows[3]);
        Assert.Contains("empty.csv: The file is empty", Assert.Single(source.Notes));
    }

    [Fact]
    public void A_file_with_other_columns_is_refused_before_the_first_row()
    {
        _folder.Write("1.csv", "id,email\n1,a\n");
        _folder.Write("2.csv", "id,mail\n2,b\n");

        var message = Assert.Throws<SourceException>(() => TableSource.Open(_folder.PathOf("*.csv"))).Message;

        Assert.StartsWith(_folder.PathOf("2.csv"), message);
        Assert.Contains("lacks 'email'. It adds 'mail'.", message);
    }

    [Fact]
    public void Json_files_pool_their_keys()
    {
        _folder.Write("1.json", "[{\"a\":1}]");
        _folder.Write("2.json", "[]");
        _folder.Write("3.json", "[{\"b\":2,\"a\":3}]");

        Assert.Equal(["a|b", "1|", "3|2"], TableSource.Open(_folder.PathOf("*.json")).Drain());
    }

    [Fact]
    public void A_file_that_changes_its_columns_meanwhile_stops_the_reading()
    {
        _folder.Write("1.csv", "a,b\n1,2\n");
        _folder.Write("2.csv", "a,b\n3,4\n");
        using var source = TableSource.Open(_folder.PathOf("*.csv"));
        _folder.Write("2.csv", "b,a\n4,3\n");

        Assert.Contains("changed", Assert.Throws<SourceException>(source.Drain).Message);
    }

    private static int CountWhole(IEnumerator<TableRow> rows, int most)
    {
        var count = 0;
        while (count < most && rows.MoveNext() && !rows.Current[0].IsMissing && !rows.Current[1].IsMissing && !rows.Current[2].IsMissing)
        {
            count++;
        }

        return count;
    }

    private sealed class RecordingContext : AssemblyLoadContext
    {
        public HashSet<string> Asked { get; } = [];

        protected override Assembly? Load(AssemblyName assemblyName)
        {
            Asked.Add(assemblyName.Name!);
            return null;
        }
    }
}
