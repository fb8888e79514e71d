using MetaCapi.Catalogue;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Model;
using MetaCapi.Etl;

namespace MetaCapi.Cli;

/// <summary>Warns of the columns that a mapping reads in vain in a table's first rows. Names alone cannot show a mistake inside JSON.</summary>
internal sealed class SampleCheck
{
    /// <summary>The build has no rows, so only the tool gives this diagnostic. Its entry is in docs/tool.md.</summary>
    private static readonly ProblemKind EmptyColumn = new("CAPI301", false, "A column has no value in the first rows");

    private readonly ProblemList _problems = new();
    private readonly IReadOnlyList<string> _columns;
    private readonly IReadOnlyList<TableRow> _rows;

    private SampleCheck(TableSource table) => (_columns, _rows) = (table.Columns, [.. table.Sample.Where(row => row.Problem is null)]);

    /// <summary>Takes a mapping that has no errors for the table's columns.</summary>
    public static ProblemList Of(Mapping mapping, TableSource table)
    {
        var check = new SampleCheck(table);
        if (check._rows.Count > 0)
        {
            foreach (var condition in mapping.Where)
            {
                check.CheckColumn("where", condition.Column, [], mayBeEmpty: PassesWithoutValue(condition));
            }

            check.CheckRule("", mapping.Event, [], hasFallback: false);
        }

        return check._problems;
    }

    private static bool PassesWithoutValue(Condition condition) => condition is { AnyOf: null, Min: null, Max: null, Present: not true };

    /// <param name="field">The path of the field that the rule fills.</param>
    /// <param name="rule">The rule.</param>
    /// <param name="lists">The columns of the <c>each</c> rules around it, the outermost first.</param>
    /// <param name="hasFallback">Whether the field gets a value even if this rule gives none, so that an empty column was foreseen.</param>
    private void CheckRule(string field, Rule rule, string[] lists, bool hasFallback)
    {
        switch (rule)
        {
            case ObjectRule parent:
                foreach (var member in parent.Members)
                {
                    CheckRule(member.Target.Path, member.Rule, lists, hasFallback: false);
                }

                break;
            case EachRule each:
                if (CheckColumn(field, each.Collection, lists, mayBeEmpty: false))
                {
                    CheckRule(field, each.Fields, [.. lists, each.Collection.Name], hasFallback: false);
                }

                break;
            case ValueRule { Source: Column column } value:
                CheckColumn(field, column, lists, mayBeEmpty: hasFallback || value.Default is not null);
                break;
            default:
                var isCovered = hasFallback || (rule is ValueRule combined && HasFallback(combined, lists));
                foreach (var part in rule.Parts)
                {
                    CheckRule(field, part, lists, isCovered);
                }

                break;
        }
    }

    private bool HasFallback(ValueRule rule, string[] lists) =>
        rule.Default is not null || (rule.Source is Combination { Kind: CombinationKind.Coalesce } && MayGiveValue(rule, lists));

    private bool MayGiveValue(Rule rule, string[] lists) => rule switch
    {
        ValueRule { Default: not null } or ValueRule { Source: Constant } => true,
        ValueRule { Source: Column column } => Probe(column, lists).HasValue,
        _ => rule.Parts.Any(part => MayGiveValue(part, lists)),
    };

    /// <returns>Whether the column has a value in some row.</returns>
    private bool CheckColumn(string field, Column column, string[] lists, bool mayBeEmpty)
    {
        var found = Probe(column, lists);
        var (reading, rows) = ($"{field} reads {Names.Quote(column.Name)}", $"the first {Words.Count(_rows.Count, "row")}");
        if (!found.Exists)
        {
            var nobody = lists.Length == 0 ? $"none of {rows}" : $"no item in {rows}";
            _problems.Add(EmptyColumn, column.At, $"{reading}, which {nobody} has.{Names.Suggest(found.NearestPath())}");
        }
        else if (!found.HasValue && !mayBeEmpty)
        {
            _problems.Add(EmptyColumn, column.At, $"{reading}, which is empty in {rows}.");
        }

        return found.HasValue;
    }

    private ColumnProbe Probe(Column column, string[] lists) => ColumnProbe.Of([.. lists, column.Name], _columns, _rows);
}
