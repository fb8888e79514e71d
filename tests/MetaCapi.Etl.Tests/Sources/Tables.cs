using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Text.Json;
using MetaCapi.Jobs.Text;

namespace MetaCapi.Etl.Tests.Sources;

/// <summary>Opens text as a source, and shows rows as text: cells joined by <c>|</c>, or <c>!</c> and the problem.</summary>
internal static class Tables
{
    public static TableSource Open(string text, string name = "in", SourceOptions? options = null) => Open(Encoding.UTF8.GetBytes(text), name, options);

    public static TableSource Open(byte[] bytes, string name = "in", SourceOptions? options = null) => TableSource.Open(new Pipe(bytes), name, options);

    /// <summary>The header, then the rows.</summary>
    public static string[] Read(string text, string name = "in", SourceOptions? options = null) => Open(text, name, options).Drain();

    public static string[] Drain(this TableSource source)
    {
        using (source)
        {
            return [string.Join('|', source.Columns), .. source.Select(Show)];
        }
    }

    public static string Show(TableRow row) =>
        row.Problem is { } problem ? "!" + problem : string.Join('|', Enumerable.Range(0, row.Columns.Count).Select(ordinal => Show(row[ordinal].ToObject())));

    public static SourceException Refusal(Func<TableSource> open)
    {
        var exception = Assert.Throws<SourceException>(() => open().Drain());
        Assert.Null(exception.InnerException);
        return exception;
    }

    public static byte[] Encode(string text, int codePage) =>
        (CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage)).GetBytes(text);

    public static byte[] Gzip(string text)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(Encoding.UTF8.GetBytes(text));
        }

        return packed.ToArray();
    }

    public static string Repeat(int count, Func<int, string> line) => string.Concat(Enumerable.Range(1, count).Select(line));

    private static string? Show(object? value) => value switch
    {
        JsonElement json => json.GetRawText(),
        DateTime clock => clock.ToString("s", CultureInfo.InvariantCulture),
        DateTimeOffset instant => instant.ToString("u", CultureInfo.InvariantCulture),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture),
    };
}

/// <summary>Like standard input: not seekable, and read in uneven pieces. With <paramref name="forever"/> it never ends.</summary>
internal sealed class Pipe(byte[] start, string forever = "") : ForwardStream
{
    private readonly byte[] _tail = Encoding.UTF8.GetBytes(string.Concat(Enumerable.Repeat(forever, 4096)));
    private readonly Random _sizes = new(1);
    private ReadOnlyMemory<byte> _rest = start;

    public long BytesRead { get; private set; }

    public override int Read(Span<byte> buffer)
    {
        _rest = _rest.IsEmpty ? _tail : _rest;
        var count = Math.Min(Math.Min(buffer.Length, _rest.Length), _sizes.Next(2) == 0 ? _sizes.Next(1, 4) : _sizes.Next(1, 9000));
        _rest.Span[..count].CopyTo(buffer);
        _rest = _rest[count..];
        BytesRead += count;
        return count;
    }
}

internal sealed class TestFolder : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("sources-test-");

    public string PathOf(string name) => Path.Join(_folder.FullName, name);

    public string Write(string name, string text) => Write(name, Encoding.UTF8.GetBytes(text));

    public string Write(string name, byte[] bytes)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(PathOf(name))!);
        File.WriteAllBytes(PathOf(name), bytes);
        return PathOf(name);
    }

    public void Dispose() => _folder.Delete(recursive: true);
}
