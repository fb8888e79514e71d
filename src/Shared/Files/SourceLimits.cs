#if FORMATS
namespace MetaCapi.Formats;
#else
namespace MetaCapi.Shared;
#endif

/// <summary>What bounds the memory of a source, whatever the input.</summary>
internal static class SourceLimits
{
    public const int RecordBytes = 16 * 1024 * 1024;
#if !FORMATS
    public const int JsonDepth = Catalogue.Limits.JsonDepth;
#endif

    /// <summary>As many as a spreadsheet has.</summary>
    public const int Columns = 16_384;

    public const int SampleRows = 1000;
    public const int SampleBytes = 16 * 1024 * 1024;

    public const string RecordTooLarge = "A record is over the limit of 16 MiB.";
    public const string TooDeep = "JSON is nested deeper than the limit of 64 levels.";
    public const string TooManyColumns = "The table is over the limit of 16,384 columns.";
    public const string TooMuchBlank = "The empty space between two records is over the limit of 16 MiB.";
}
