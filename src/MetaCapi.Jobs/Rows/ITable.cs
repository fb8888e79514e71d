using MetaCapi.Etl;

namespace MetaCapi.Jobs.Rows;

/// <summary>An opened table behind a <see cref="TableSource"/>: one file or query, or the files of a glob.</summary>
internal interface ITable : IDisposable
{
    IReadOnlyList<string> Columns { get; }

    IReadOnlyList<TableRow> Sample { get; }

    /// <summary>Whether rows name their own keys, so that a column which is absent is only a missing value.</summary>
    bool HasOptionalColumns { get; }

    double? Progress { get; }

    /// <summary>
    /// The type that the source gives a column whatever its values are. With <see cref="HasOptionalColumns"/> the rows may be a method's,
    /// and then it holds only for values that the method left alone.
    /// </summary>
    SourceColumn Declared(int column);

    IEnumerable<TableRow> ReadRows();
}
