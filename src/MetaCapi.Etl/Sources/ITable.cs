namespace MetaCapi.Etl;

/// <summary>An opened table behind a <see cref="TableSource"/>: one file or query, or the files of a glob.</summary>
internal interface ITable : IDisposable
{
    IReadOnlyList<string> Columns { get; }

    IReadOnlyList<TableRow> Sample { get; }

    /// <summary>Whether rows name their own keys, so that a column which is absent is only a missing value.</summary>
    bool HasOptionalColumns { get; }

    double? Progress { get; }

    /// <summary>The kind that a database gives a column whatever its values are; text where there is no such thing.</summary>
    CellKind DeclaredKind(int column) => CellKind.Text;

    IEnumerable<TableRow> ReadRows();
}
