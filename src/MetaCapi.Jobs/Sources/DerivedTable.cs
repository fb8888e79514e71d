using MetaCapi.Etl;
using MetaCapi.Jobs.Rows;

namespace MetaCapi.Jobs.Sources;

/// <summary>A source's columns and sample, with rows that were filtered, counted or kept for a while on their way.</summary>
internal sealed class DerivedTable(TableSource origin, IEnumerable<TableRow> rows, IDisposable? owned, Func<double?>? progress) : ITable
{
    public IReadOnlyList<string> Columns => origin.Columns;

    public IReadOnlyList<TableRow> Sample => origin.Sample;

    public bool HasOptionalColumns => origin.HasOptionalColumns;

    public double? Progress => progress is null ? origin.Progress : progress();

    public SourceColumn Declared(int column) => origin.Declared(column);

    public IEnumerable<TableRow> ReadRows() => rows;

    public void Dispose()
    {
        origin.Dispose();
        owned?.Dispose();
    }
}
