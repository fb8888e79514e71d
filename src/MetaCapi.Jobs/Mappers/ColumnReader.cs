using MetaCapi.Catalogue;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Parsing;
using MetaCapi.Etl;
using MetaCapi.Jobs.Results;

namespace MetaCapi.Jobs.Mappers;

/// <summary>A column that a job names, found as a mapping finds it.</summary>
internal sealed class ColumnReader(ColumnMatch? match)
{
    /// <summary>Null for a table without columns.</summary>
    public int? Ordinal => match?.Ordinal;

    private ColumnMatch? Match => match;

    /// <summary>Null unless exactly one column fits.</summary>
    public static ColumnReader? Find(string name, IReadOnlyList<string> columns) => ColumnMatch.Best(name, columns) is [var only] ? new ColumnReader(only) : null;

    /// <summary>Throws unless the table has the column. A table without rows may have no columns either, and then nothing is ever read.</summary>
    public static ColumnReader Require(YamlScalar name, TableSource table, Secrets secrets) => ColumnMatch.Best(name.Text, table.Columns) switch
    {
        [var only] => new ColumnReader(only),
        [] when table.Columns.Count == 0 => new ColumnReader(null),
        [] => throw secrets.Error(ProblemKind.UnknownColumn, name.At, ColumnMatch.DescribeMissing(name.Text, table.Columns)),
        [var first, var second, ..] => throw secrets.Error(
            ProblemKind.AmbiguousColumn, name.At, ColumnMatch.DescribeTie(name.Text, table.Columns[first.Ordinal], table.Columns[second.Ordinal])),
    };

    /// <summary>Whether both name the same column, and the same member of it.</summary>
    public bool ReadsSameAs(ColumnReader? other) => Match is { } own && other?.Match is { } others && own.Ordinal == others.Ordinal
        && own.Members.Select(Names.Fold).SequenceEqual(others.Members.Select(Names.Fold));

    /// <summary>The value, with JSON scalars unwrapped; missing in a malformed row.</summary>
    public Cell Read(TableRow row, Scratch scratch)
    {
        if (match is not { } found || row.Problem is not null)
        {
            return default;
        }

        return JsonCells.Unwrap(JsonCells.Follow(row[found.Ordinal], found.Members, scratch), scratch);
    }
}
