using System.Data.Common;
using System.Text.RegularExpressions;
using MetaCapi.Catalogue;
using MetaCapi.Formats;

namespace MetaCapi.Etl.Sql;

/// <summary>
/// Fits a query's tables to it, where their rows leave that open: a key that no row of this run has, and the type of a column whose values
/// are all missing or of mixed kinds. DuckDB's binder judges each try, and reads no row for it.
/// </summary>
internal sealed partial class SqlBinder(DuckDbSession session, IReadOnlyList<SqlTable> tables, string query, Dictionary<string, object?> parameters)
{
    private IEnumerable<SqlColumn> Columns => tables.SelectMany(table => table.Columns.Concat(table.AbsentColumns));

    /// <summary>DuckDB's error; null once the query binds.</summary>
    public string? Bind(ColumnUses uses)
    {
        var error = Try();
        if (error?.Contains("same number of result columns", StringComparison.Ordinal) == true)
        {
            AlignColumns();
            error = Try();
        }

        while (error is not null && (TryAbsentKey(ref error, uses) || TryOtherTypes(ref error)))
        {
        }

        return error;
    }

    [GeneratedRegex(
        """(?:Referenced (?:column|table)|a column named|Column) "(?<name>[^"]+)"(?: not found| does not exist| in \w+ list|\s*$)""",
        RegexOptions.Multiline)]
    private static partial Regex MissingName();

    // The halves of a UNION differ in width if one table is empty, or if only one has late keys.
    private void AlignColumns()
    {
        var hasLateKeys = tables.Any(table => table.CarriesLateKeys);
        var model = tables.FirstOrDefault(table => table.Columns.Count > 0)?.Columns ?? [];
        foreach (var table in tables)
        {
            table.CarriesLateKeys = hasLateKeys;
            table.AbsentColumns.AddRange(table.Columns.Count == 0 ? model.Select(column => SqlTable.AbsentColumn(column.Name)) : []);
        }
    }

    private string? Try()
    {
        try
        {
            foreach (var table in tables)
            {
                table.CreateView();
            }

            session.ColumnsOf(query, parameters);
            return null;
        }
        catch (DbException exception)
        {
            return exception.Message;
        }
    }

    private bool TryAbsentKey(ref string? error, ColumnUses uses)
    {
        if (MissingName().Match(error!) is not { Success: true } match)
        {
            return false;
        }

        // As in a mapping, a name that is close to one of the rows' own keys is taken for a slip.
        var name = match.Groups["name"].Value;
        var takers = tables.Where(table => table.MayLackKeys
            && !table.Columns.Concat(table.AbsentColumns).Any(column => Names.Match(column.Name, name))
            && Names.Nearest(name, table.Columns.Select(column => column.Name).Where(column => !uses.Mentions(column))) is null);
        foreach (var table in takers.OrderBy(table => table.Columns.Count > 0).ToList())
        {
            table.AbsentColumns.Add(SqlTable.AbsentColumn(name));
            if (Try() is var next && next?.Split('\n')[0] != error!.Split('\n')[0])
            {
                error = next;
                return true;
            }

            table.AbsentColumns.RemoveAt(table.AbsentColumns.Count - 1);
        }

        return false;
    }

    // One column at a time, and then all at once. A try counts if the query binds, or if it now only lacks a key.
    private bool TryOtherTypes(ref string? error)
    {
        List<SqlColumn> open = [.. Columns.Where(column => column.Types.Count > 1)];
        if (open.Count == 0 || MissingName().IsMatch(error!))
        {
            return false;
        }

        List<SqlColumn>[] groups = [.. open.Select(column => new List<SqlColumn> { column }), open];
        foreach (var choice in Enumerable.Range(1, open.Max(column => column.Types.Count) - 1))
        {
            foreach (var group in groups.Where(group => group.Exists(column => choice < column.Types.Count)))
            {
                var before = group.ConvertAll(column => column.Type);
                group.ForEach(column => column.Type = column.Types[Math.Min(choice, column.Types.Count - 1)]);
                if (Try() is var next && (next is null || MissingName().IsMatch(next)))
                {
                    error = next;
                    return true;
                }

                foreach ((var column, var type) in group.Zip(before))
                {
                    column.Type = type;
                }
            }
        }

        return false;
    }
}
