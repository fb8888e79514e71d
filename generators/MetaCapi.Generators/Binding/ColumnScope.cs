using MetaCapi.Catalogue;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Model;

namespace MetaCapi.Compiler.Binding;

/// <summary>What column names refer to: the row, or an item of the <paramref name="collection"/> of an <c>each</c>.</summary>
internal sealed class ColumnScope(RowShape row, Column? collection, TypeShape? type)
{
    private IReadOnlyList<string>? KnownColumns => collection is null ? row.Columns : null;

    public bool Has(string name) => type is null ? KnownColumns?.Any(column => Names.Match(column, name)) ?? false : Candidates(type, name).Count > 0;

    /// <summary>Null after reporting why the column is not there.</summary>
    public BoundColumn? Find(Column column, ProblemList problems)
    {
        if (column.Name == Column.Itself && collection is not null)
        {
            return new BoundColumn(collection, [], type, []);
        }

        if (column.Name == Column.Itself)
        {
            problems.Add(ProblemKind.UnknownColumn, column.At, "'.' is the item inside 'each', and there is no item here. Name a column.");
            return null;
        }

        if (type is not null)
        {
            return FindMember(column, type, problems);
        }

        if (KnownColumns is { } known && ColumnMatch.Best(column.Name, known) is { Count: not 1 } best)
        {
            problems.Add(best.Count == 0 ? ProblemKind.UnknownColumn : ProblemKind.AmbiguousColumn, column.At, best.Count == 0
                ? ColumnMatch.DescribeMissing(column.Name, known)
                : ColumnMatch.DescribeTie(column.Name, known[best[0].Ordinal], known[best[1].Ordinal]));
            return null;
        }

        return new BoundColumn(collection, [], null, collection is null ? [] : column.Name.Split('.'));
    }

    private static List<MemberShape> Candidates(TypeShape owner, string name)
    {
        Func<MemberShape, bool>[] ranks =
        [
            member => member.Name == name,
            member => member.Aliases.Contains(name),
            member => Names.Match(member.Name, name) || member.Aliases.Any(alias => Names.Match(alias, name)),
        ];
        return owner.Kind == ValueKind.Enum ? [] : ranks.Select(rank => owner.Members.Where(rank).ToList()).FirstOrDefault(found => found.Count > 0) ?? [];
    }

    private BoundColumn? FindMember(Column column, TypeShape current, ProblemList problems)
    {
        var path = new List<(TypeShape, MemberShape)>();
        for (var parts = column.Name.Split('.'); parts.Length > 0;)
        {
            // Text may hold JSON, but a list of texts is far more likely to be plain values.
            if (current.Kind == ValueKind.Dynamic || (current.Name == "string" && path.Count > 0))
            {
                return new BoundColumn(collection, path, current, parts);
            }

            // An attribute's name may have dots in it, so the longest name that fits wins.
            var (used, found) = Enumerable.Range(1, Math.Min(parts.Length, Limits.YamlDepth)).Reverse()
                .Select(count => (count, Candidates(current, string.Join(".", parts.Take(count)))))
                .FirstOrDefault(fit => fit.Item2.Count > 0);
            if (found is not [var member] || path.Count == Limits.YamlDepth)
            {
                problems.Add(found is [_, _, ..] ? ProblemKind.AmbiguousColumn : ProblemKind.UnknownColumn, column.At,
                    found is [var first, var second, ..] ? ColumnMatch.DescribeTie(parts[0], first.Name, second.Name) : DescribeMissing(current, parts[0], path.Count == 0));
                return null;
            }

            path.Add((current, member));
            (current, parts) = (row.Types[member.Type], [.. parts.Skip(used)]);
        }

        return new BoundColumn(collection, path, current, []);
    }

    private string DescribeMissing(TypeShape owner, string name, bool isFirst) => $"{owner.Name} has no column {Names.Quote(name)}." + owner.Kind switch
    {
        ValueKind.Object => ColumnMatch.DescribeChoices(name, [.. owner.Members.Select(member => member.Text)]),
        ValueKind.Collection => " It is a list: read its items with {each: COLUMN, fields: {...}}.",
        _ => isFirst && collection is not null ? " For the item itself, write {source: .}." : "",
    };
}
