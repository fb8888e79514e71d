namespace MetaCapi.Etl;

/// <summary>Settles what a file leaves ambiguous. Whatever is not set is detected, and a format ignores the options that it has no use for.</summary>
public sealed record SourceOptions
{
    /// <summary>The kind of file. By default its content decides, then its extension. Gzip is always detected.</summary>
    public SourceFormat? Format { get; init; }

    /// <summary>
    /// The name or code page of a text file's encoding, such as <c>windows-1251</c>. By default UTF-8, UTF-16 and Windows-1252
    /// are told apart. A byte-order mark wins over this option.
    /// </summary>
    public string? Encoding { get; init; }

    /// <summary>What separates the fields of delimited text. By default a comma, semicolon, tab or <c>|</c> is detected.</summary>
    public char? Delimiter { get; init; }

    /// <summary>The line of a text file, or row of a sheet, that holds the column names; 1 is the first. By default titles are skipped.</summary>
    public int? HeaderRow { get; init; }

    /// <summary>
    /// The name or number (from 1) of a workbook's sheet, or the key of the array of rows in a JSON object.
    /// By default the first visible sheet that holds a table.
    /// </summary>
    public string? Sheet { get; init; }

    /// <summary>Asked at the end of each file, with its path and its last byte. An answer ends the reading before the last line is given.</summary>
    internal Func<string, byte, string?>? WhyEndIsDoubtful { get; init; }

    /// <summary>Reads the format option as a command line or a job spells it.</summary>
    internal static SourceFormat ParseFormat(string text) => text.ToLowerInvariant() switch
    {
        "csv" or "tsv" or "txt" or "delimited" => SourceFormat.Delimited,
        "json" => SourceFormat.Json,
        "jsonl" or "ndjson" or "jsonlines" => SourceFormat.JsonLines,
        "parquet" => SourceFormat.Parquet,
        "xlsx" => SourceFormat.Xlsx,
        _ => throw new SourceException("The format option must be csv, json, jsonl, parquet or xlsx.", "format"),
    };

    /// <summary>Reads the delimiter option as a command line or a job spells it.</summary>
    internal static char ParseDelimiter(string text) => text.ToLowerInvariant() switch
    {
        "tab" or @"\t" => '\t',
        "comma" => ',',
        "semicolon" => ';',
        "pipe" => '|',
        "space" => ' ',
        { Length: 1 } when CanDelimit(text[0]) => text[0],
        _ => throw BadDelimiter(),
    };

    internal static bool CanDelimit(char character) => character is '\t' or (>= ' ' and <= '~' and not ('"' or '#'));

    internal void Validate()
    {
        if (Delimiter is { } delimiter && !CanDelimit(delimiter))
        {
            throw BadDelimiter();
        }

        if (HeaderRow < 1)
        {
            throw new SourceException("The header-row option must be 1 or more.", "header-row");
        }
    }

    private static SourceException BadDelimiter() =>
        new("The delimiter option must be a tab or one ASCII character other than \" and #.", "delimiter");
}
