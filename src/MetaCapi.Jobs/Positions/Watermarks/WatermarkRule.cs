using MetaCapi.Compiler.Parsing;
using MetaCapi.Etl;
using MetaCapi.Jobs.Mappers;
using MetaCapi.Jobs.Results;

namespace MetaCapi.Jobs.Positions;

/// <summary>A source's <c>watermark</c> and <c>lookback</c>.</summary>
/// <param name="Column">Where the job names the column.</param>
/// <param name="Lookback">How far before the saved value a run starts.</param>
/// <param name="IsQuery">Whether a database leaves out older rows, and gives the others in its own order of the column.</param>
internal sealed record WatermarkRule(YamlScalar Column, Lookback? Lookback, bool IsQuery)
{
    public const string LookbackMisfit = "'lookback' must be a length of time for a column of times, and a number for one of numbers.";

    /// <summary>Throws unless the table has the column, and a query's type for it fits the lookback.</summary>
    public ColumnReader ColumnIn(TableSource table, Secrets secrets)
    {
        var reader = ColumnReader.Require(Column, table, secrets);
        var type = IsQuery && reader.Ordinal is { } ordinal ? table.Declared(ordinal).Type : ColumnType.Text;
        var isTime = type is ColumnType.Instant or ColumnType.LocalTime or ColumnType.Date;
        if (isTime || type is ColumnType.WholeNumber or ColumnType.Number)
        {
            RequireLookbackFor(isTime, secrets);
        }

        return reader;
    }

    /// <param name="isTime">Null for text, which no lookback fits.</param>
    public bool LookbackFits(bool? isTime) => Lookback is null || Lookback.IsTime == isTime;

    public void RequireLookbackFor(bool? isTime, Secrets secrets)
    {
        if (!LookbackFits(isTime))
        {
            throw secrets.Error(JobProblems.BadJob, Column.At, LookbackMisfit);
        }
    }
}
