namespace MetaCapi.Catalogue;

/// <summary>How a mapping's column name finds a source's column, at build time and at run time alike.</summary>
/// <param name="Ordinal">The source's column.</param>
/// <param name="Rank">Lower is better: the whole name before a dotted prefix of it, and exact before loose.</param>
/// <param name="Members">What is left of a dotted name, to be looked up inside the value.</param>
internal readonly record struct ColumnMatch(int Ordinal, int Rank, string[] Members)
{
    private const int MostListed = 20;

    public static ColumnMatch? Of(string wanted, string column, int ordinal)
    {
        var rank = 0;
        for (var end = wanted.Length; end > 0; end = wanted.LastIndexOf('.', end - 1), rank += 2)
        {
            var prefix = wanted.AsSpan(0, end);
            if (Names.Match(prefix, column.AsSpan()))
            {
                return new ColumnMatch(ordinal, prefix.SequenceEqual(column.AsSpan()) ? rank : rank + 1, end == wanted.Length ? [] : wanted.Substring(end + 1).Split('.'));
            }
        }

        return null;
    }

    /// <summary>The best matches: none when the column is missing, several when it is ambiguous.</summary>
    public static List<ColumnMatch> Best(string wanted, IReadOnlyList<string> columns)
    {
        var matches = columns.Select((column, ordinal) => Of(wanted, column, ordinal)).OfType<ColumnMatch>().ToList();
        return [.. matches.Where(match => match.Rank == matches.Min(other => other.Rank))];
    }

    public static string DescribeMissing(string wanted, IReadOnlyList<string> columns) =>
        $"There is no column {Names.Quote(wanted)}." + DescribeChoices(wanted, columns);

    /// <summary>Offers the near match or, without one, lists what there is.</summary>
    public static string DescribeChoices(string wanted, IReadOnlyList<string> columns) =>
        Names.Nearest(wanted, columns) is { } nearest ? Names.Suggest(nearest)
        : columns.Count == 0 ? ""
        : columns.Any(MayBeContact) ? " Some column names look like customers' values, so none is shown. Check where the header is."
        : $" The columns are {string.Join(", ", columns.Take(MostListed).Select(Names.Quote))}{(columns.Count > MostListed ? " and more" : "")}.";

    public static string DescribeTie(string wanted, string first, string second) =>
        $"{Names.Quote(wanted)} fits both {Names.Quote(first)} and {Names.Quote(second)}. "
        + (first == second ? "Rename one of them." : "Spell it exactly as one of them.");

    /// <summary>A row of data can be taken for the header, and JSON may be keyed by email address.</summary>
    private static bool MayBeContact(string name) => name.IndexOf('@') > 0 || (name.Count(char.IsDigit) >= 7 && !name.Any(char.IsLetter));
}
