using MetaCapi.Catalogue;
using MetaCapi.Etl;
using MetaCapi.Jobs.Blocks;
using MetaCapi.Jobs.Delimited;
using MetaCapi.Jobs.Json;
using MetaCapi.Jobs.Packages;
using MetaCapi.Jobs.Rows;
using MetaCapi.Jobs.Text;

namespace MetaCapi.Jobs.Files;

/// <summary>Finds out what one file or stream holds, and opens the reader for it.</summary>
internal static class FileTable
{
    private const string Empty = "It is empty, without even a header.";

    public static SampledTable Open(string path, SourceContext context) => OpenUnlessEmpty(path, context) ?? throw context.Error(Empty);

    public static SampledTable Open(Stream stream, SourceContext context) =>
        Open(new InputStream(stream, context, leaveOpen: true), path: null, context) ?? throw context.Error(Empty);

    public static SampledTable? OpenUnlessEmpty(string path, SourceContext context)
    {
        var file = OpenFile(path, context);
        return Open(new InputStream(file, context, leaveOpen: false), file.CanSeek ? path : null, context);
    }

    /// <summary>JSON Lines has no header, so an empty file is a table without rows.</summary>
    public static bool MayBeEmpty(string name, SourceOptions options) => (options.Format ?? FormatSniffer.FromName(name)) == SourceFormat.JsonLines;

    public static FileStream OpenFile(string path, SourceContext context)
    {
        try
        {
            // Sharing lets a file be read while a spreadsheet has it open.
            return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0, FileOptions.SequentialScan);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            throw context.Error(exception switch
            {
                FileNotFoundException or DirectoryNotFoundException => "The file does not exist.",
                UnauthorizedAccessException => "Permission to read the file is denied.",
                _ => $"The file cannot be opened. {Names.Printable(exception.Message)}",
            });
        }
    }

    private static SampledTable? Open(InputStream input, string? path, SourceContext context)
    {
        try
        {
            if (OpenReader(input, path, context) is { } reader)
            {
                return new SampledTable(reader);
            }

            input.Dispose();
            return null;
        }
        catch
        {
            input.Dispose();
            throw;
        }
    }

    private static RowReader? OpenReader(InputStream input, string? path, SourceContext context)
    {
        var isGzip = input.Peek().StartsWith(CheckedGzipStream.Magic);
        var content = isGzip ? new InputStream(new CheckedGzipStream(input, context), context, leaveOpen: false) : input;
        if (FormatSniffer.FromBytes(content.Peek(), context) is { } binary)
        {
            if (isGzip)
            {
                throw context.Error("Parquet and xlsx files are not read through gzip. Unpack the file first.");
            }

            var file = path is null ? LocalFile.CopyOf(input, context) : new LocalFile(path);
            input.Dispose();
            return new BlockRows(ReadBinary(binary, file, context), context, CancellationToken.None);
        }

        var text = new DecodedText(content, input, context);
        if (text.IsBlank && !MayBeEmpty(context.Name, context.Options))
        {
            text.Dispose();
            return null;
        }

        return FormatSniffer.FromText(text.Head, context) switch
        {
            SourceFormat.Json => new JsonRows(text, new JsonDocumentRecords(new Utf8Window(text, context), context), context),
            SourceFormat.JsonLines => new JsonRows(text, new JsonLineRecords(new Utf8Window(text, context)), context),
            _ => DelimitedRows.Open(text, context),
        };
    }

    /// <summary>Owns <paramref name="file"/> from the first block on.</summary>
    private static async IAsyncEnumerable<RowBlock> ReadBinary(SourceFormat format, LocalFile file, SourceContext context)
    {
        using var ownsFile = file;
        using var workbook = format == SourceFormat.Xlsx ? OpenFile(file.Path, context) : null;
        var source = workbook is null
            ? OptionalPackage.Formats.Create<IRowSource>("A Parquet file", "MetaCapi.Formats.ParquetSource", file.Path, context.Name)
            : OptionalPackage.Formats.Create<IRowSource>(
                "An xlsx file", "MetaCapi.Formats.WorkbookSource", workbook, context.Name, context.Options.Sheet, context.Options.HeaderRow);
        await foreach (var block in source.ReadAsync(partition: null, position: null, CancellationToken.None).ConfigureAwait(false))
        {
            yield return block;
        }
    }
}
