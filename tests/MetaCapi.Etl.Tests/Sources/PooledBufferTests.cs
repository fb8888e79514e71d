using System.Buffers;
using System.IO.Compression;
using System.Text;
using MetaCapi.Jobs.Gates;
using MetaCapi.Jobs.Running;

namespace MetaCapi.Etl.Tests.Sources;

/// <summary>Any code in the process can rent from the shared pool, so no row may stay there. Each test looks from the thread that read.</summary>
public sealed class PooledBufferTests(PostgresServer server) : IClassFixture<PostgresServer>, IDisposable
{
    private readonly string _email = $"{Guid.NewGuid():N}@example.com";
    private readonly TestFolder _folder = new();

    [Theory]
    [InlineData(3, 0)]
    [InlineData(5000, 0)]
    [InlineData(3, 300_000)]
    public void Delimited_text_leaves_nothing(int rows, int padding) => LeavesNothing(_folder.Write("a.csv", Csv(rows, padding)));

    [Theory]
    [InlineData("{0}\n{0}\n", 0)]
    [InlineData("[{0},{0}]", 300_000)]
    [InlineData("{{\"orders\":[{0},{0}]}}", 0)]
    public void Json_leaves_nothing(string layout, int padding) =>
        LeavesNothing(_folder.Write("a", string.Format(null, layout, $$"""{"email":"{{_email}}\n{{new string('x', padding)}}","more":["{{_email}}"]}""")));

    [Fact]
    public void Gzip_leaves_nothing()
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.NoCompression))
        {
            gzip.Write(Encoding.UTF8.GetBytes(Csv(5000)));
        }

        LeavesNothing(_folder.Write("a.csv.gz", packed.ToArray()));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_workbook_leaves_none_of_its_packed_bytes(bool isStream)
    {
        var rows = Enumerable.Range(0, 3000).Select(i => new object?[] { i * 7919L % 10007, _email + i });
        var workbook = new SampleWorkbook().Sheet("a", [["id", "email"], .. rows]).ToBytes();
        var path = _folder.Write("a.xlsx", workbook);
        EmptyThePool();

        Assert.Equal(3001, (isStream ? Tables.Open(workbook) : TableSource.Open(path)).Drain().Length);

        Assert.Empty(Pooled<byte>().Where(IsFromWorkbook).Select(array => array.Length));

        // The directory at the end of the file holds only the names of the parts.
        bool IsFromWorkbook(byte[] array) => array.Length >= 64 && workbook.AsSpan(..^512).IndexOf(array.AsSpan(0, 64)) >= 0;
    }

    [Fact]
    public void Parquet_leaves_nothing()
    {
        var path = SampleParquet.Write(_folder.PathOf("a.parquet"), $"SELECT 1 AS id, repeat('{_email}', 100) AS email");

        LeavesNothing(path);
        LeavesNothing(() => Tables.Open(File.ReadAllBytes(path)));
    }

    [PostgresFact]
    public async Task A_query_leaves_nothing()
    {
        // The query's own text must not hold the address.
        var email = $"repeat('{_email[..9]}' || '{_email[9..]}', n)";
        var query = $"SELECT {email} AS email, to_jsonb({email}) AS nested FROM (VALUES (1), (300), (3000), (1)) AS v(n)";
        var connection = server.ConnectionString;

        LeavesNothing(() => TableSource.OpenPostgres(connection, query));

        // The rows are fetched on the thread pool, where each thread keeps the arrays that it returned.
        Assert.All(await Task.WhenAll(Enumerable.Range(0, 64).Select(_ => Task.Run(SizesThatHoldTheEmail))), Assert.Empty);
    }

    [Fact]
    public void A_stream_that_reads_only_into_arrays_leaves_nothing()
    {
        var bytes = Encoding.UTF8.GetBytes(Csv(3));

        LeavesNothing(() => TableSource.Open(new ArraysOnly(bytes), "a.csv"));
    }

    [Fact]
    public void Transforms_and_the_spool_leave_nothing()
    {
        var path = _folder.Write("a.csv", Csv(3, padding: 5000));
        var sql = TableTransform.FromSql("SELECT *, [email] AS emails FROM input");
        string[] escaped = [_email + new string('+', 500)];
        var method = TableTransform.FromDelegate((Dictionary<string, object?> row) => new Dictionary<string, object?>(row) { ["list"] = escaped });

        LeavesNothing(() =>
        {
            var rows = method.Apply(sql.Apply(TableSource.Open(path)));
            var spool = new RowSpool(rows.Columns);
            spool.Write(rows);
            return rows.WithRows(spool.Read(), owned: spool);
        });
    }

    [Fact]
    public void Reading_that_ends_with_an_exception_leaves_nothing()
    {
        var endless = new Pipe(Encoding.UTF8.GetBytes(Csv(3)), forever: _email);
        EmptyThePool();

        Assert.Contains("16 MiB", Tables.Refusal(() => TableSource.Open(endless, "a.csv")).Message);

        Assert.Empty(SizesThatHoldTheEmail());
    }

    [Fact]
    public async Task A_dry_run_leaves_no_event()
    {
        using var endpoint = new HttpMessageInvoker(new DryEndpoint(null));
        using var request = new HttpRequestMessage { Content = new UnsizedContent(Encoding.UTF8.GetBytes($$"""{"data":[{"a":"{{_email}}"}]}""")) };
        EmptyThePool();

        using var response = await endpoint.SendAsync(request, CancellationToken.None);

        Assert.Empty(SizesThatHoldTheEmail());
        Assert.Contains("\"events_received\":1", await response.Content.ReadAsStringAsync());
    }

    public void Dispose() => _folder.Dispose();

    /// <summary>Takes all arrays of up to a million items out of the pool for good.</summary>
    private static IEnumerable<T[]> Pooled<T>()
    {
        for (var size = 16; size <= 1 << 20; size *= 2)
        {
            for (var isNew = false; !isNew;)
            {
                var allocated = GC.GetAllocatedBytesForCurrentThread();
                var array = ArrayPool<T>.Shared.Rent(size);
                isNew = GC.GetAllocatedBytesForCurrentThread() - allocated >= size;

                // A new array is not zeroed, and may show what the heap held before.
                if (!isNew)
                {
                    yield return array;
                }
            }
        }
    }

    // Making a test's file may have used the pool too.
    private static void EmptyThePool()
    {
        _ = Pooled<byte>().Count();
        _ = Pooled<char>().Count();
    }

    private string Csv(int rows, int padding = 0) => "id,email,note\n" + Tables.Repeat(rows, i => $"{i},{_email},{new string('x', padding)}\n");

    private void LeavesNothing(string path) => LeavesNothing(() => TableSource.Open(path));

    private void LeavesNothing(Func<TableSource> open)
    {
        EmptyThePool();

        // Joining the cells into text would use the pool itself.
        int rowsWithEmail;
        using (var source = open())
        {
            var column = source.Columns.ToList().IndexOf("email");
            rowsWithEmail = source.Count(row => row[column].ToObject() is string email && email.StartsWith(_email, StringComparison.Ordinal));
        }

        Assert.Empty(SizesThatHoldTheEmail());
        Assert.NotEqual(0, rowsWithEmail);
    }

    private List<string> SizesThatHoldTheEmail()
    {
        var utf8 = Encoding.UTF8.GetBytes(_email);
        return
        [
            .. Pooled<byte>().Where(array => array.AsSpan().IndexOf(utf8) >= 0).Select(array => $"byte[{array.Length}]"),
            .. Pooled<char>().Where(array => array.AsSpan().IndexOf(_email) >= 0).Select(array => $"char[{array.Length}]"),
        ];
    }

    /// <summary>For a class derived from it, <see cref="MemoryStream"/> reads into a span as any older stream does: through a pooled array.</summary>
    private sealed class ArraysOnly(byte[] bytes) : MemoryStream(bytes);

    private sealed class UnsizedContent(byte[] bytes) : HttpContent
    {
        protected override Task SerializeToStreamAsync(Stream stream, System.Net.TransportContext? context) => stream.WriteAsync(bytes).AsTask();

        protected override bool TryComputeLength(out long length)
        {
            length = 0;
            return false;
        }
    }
}
