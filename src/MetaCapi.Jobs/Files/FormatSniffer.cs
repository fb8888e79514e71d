using MetaCapi.Etl;
using MetaCapi.Jobs.Rows;

namespace MetaCapi.Jobs.Files;

/// <summary>Chooses a format: by the option, else the content, else the extension.</summary>
internal static class FormatSniffer
{
    public static SourceFormat? FromName(string name)
    {
        var plain = name.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? name[..^3] : name;
        return Path.GetExtension(plain).ToLowerInvariant() switch
        {
            ".json" => SourceFormat.Json,
            ".jsonl" or ".ndjson" => SourceFormat.JsonLines,
            ".parquet" => SourceFormat.Parquet,
            ".xlsx" or ".xlsm" => SourceFormat.Xlsx,
            _ => null,
        };
    }

    /// <summary>Parquet, xlsx, or null for text.</summary>
    public static SourceFormat? FromBytes(ReadOnlySpan<byte> start, SourceContext context)
    {
        SourceFormat? marked = start switch
        {
            [(byte)'P', (byte)'A', (byte)'R', (byte)'1', < 0x20, ..] => SourceFormat.Parquet,
            [(byte)'P', (byte)'K', 3, 4, ..] => SourceFormat.Xlsx,
            [0xD0, 0xCF, 0x11, 0xE0, ..] =>
                throw context.Error("This is an old .xls workbook, or one with a password. Save it as xlsx or CSV, without a password."),
            [0x28, 0xB5, 0x2F, 0xFD, ..] or [0xFD, 0x37, 0x7A, 0x58, ..] or [0x37, 0x7A, 0xBC, 0xAF, ..] or [0x42, 0x5A, 0x68, _, 0x31, 0x41, ..] =>
                throw context.Error("It is compressed with something other than gzip. Unpack it first."),
            _ => null,
        };
        return context.Options.Format switch
        {
            null => marked,
            SourceFormat.Parquet or SourceFormat.Xlsx => start.IsEmpty ? null : context.Options.Format,
            _ when marked is not null => throw context.Error($"The content is {marked}, not text. Change the format option, or leave it out.", "format"),
            _ => null,
        };
    }

    public static SourceFormat FromText(ReadOnlySpan<char> head, SourceContext context)
    {
        if (context.Options.Format is { } chosen)
        {
            return chosen;
        }

        var named = FromName(context.Name);
        head = head.TrimStart();
        var next = head.IsEmpty ? head : head[1..].TrimStart();
        return (head.IsEmpty ? ' ' : head[0], next.IsEmpty ? ' ' : next[0], named) switch
        {
            ('[', '{' or ']' or '[', _) => SourceFormat.Json,
            (_, _, SourceFormat.JsonLines) => SourceFormat.JsonLines,
            ('{', '"' or '}', _) => HasObjectPerLine(head) ? SourceFormat.JsonLines : SourceFormat.Json,
            (_, _, SourceFormat.Json) => SourceFormat.Json,
            (_, _, SourceFormat.Parquet or SourceFormat.Xlsx) => throw context.Error(
                $"The content is not {named}, whatever the name says. If it is text, name its kind with the format option.", "format"),
            ('<', '!' or '?' or 'h' or 'H', _) => throw context.Error("It holds HTML or XML, not a table. A download may have failed."),
            _ => SourceFormat.Delimited,
        };
    }

    private static bool HasObjectPerLine(ReadOnlySpan<char> head)
    {
        var end = head.IndexOfAny('\r', '\n');
        return end > 0 && head[..end].TrimEnd()[^1] switch
        {
            '}' => !head[end..].IsWhiteSpace() && head[end..].TrimStart()[0] is not (',' or ']' or '}'),
            '[' or ':' => false,
            _ => head[end..].TrimStart("\r\n").StartsWith('{'),
        };
    }
}
