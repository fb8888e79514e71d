namespace MetaCapi.Etl;

/// <summary>The kinds of file that a <see cref="TableSource"/> reads.</summary>
public enum SourceFormat
{
    /// <summary>CSV, TSV and the like, with a header.</summary>
    Delimited,

    /// <summary>An array of objects, a single object, or an object that wraps an array of rows.</summary>
    Json,

    /// <summary>One JSON object a line.</summary>
    JsonLines,

    /// <summary>Apache Parquet.</summary>
    Parquet,

    /// <summary>An Excel workbook.</summary>
    Xlsx,
}
