using MetaCapi.Catalogue;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Model;

namespace MetaCapi.Compiler.Binding;

/// <summary>Finds every column of a mapping in the row, then has the types checked.</summary>
internal sealed class MappingBinder(BoundMapping bound, ProblemList problems)
{
    public static BoundMapping Bind(LinkedFile file, RowShape row, ProblemList problems)
    {
        var bound = new BoundMapping(file, row);
        var binder = new MappingBinder(bound, problems);
        var scope = new ColumnScope(row, null, row.IsTyped ? row.Types[0] : null);
        foreach (var condition in bound.Mapping.Where)
        {
            binder.Bind(condition.Column, scope);
        }

        binder.Bind(bound.Mapping.Event, Target.Event, scope);
        new TypeChecks(bound, problems).Run();
        new ConsentChecks(bound, problems).Run();
        return bound;
    }

    private void Bind(Rule rule, Target target, ColumnScope scope)
    {
        switch (rule)
        {
            case ObjectRule fields:
                fields.Members.ToList().ForEach(member => Bind(member.Rule, member.Target, scope));
                break;
            case EachRule each:
                Bind(each.Collection, scope);
                var itemType = bound.KindOf(each.Collection) == ValueKind.Collection ? bound.ItemOf(each.Collection) : null;
                Bind(each.Fields, target, new ColumnScope(bound.Row, each.Collection, itemType));
                break;
            case ValueRule { Source: Column column }:
                Bind(column, scope);
                break;
            case ValueRule { Source: Constant constant } when constant.Value.At == rule.At:
                CheckBareLiteral(constant.Value, target, scope);
                break;
            default:
                rule.Parts.ToList().ForEach(part => Bind(part, target, scope));
                break;
        }
    }

    private void Bind(Column column, ColumnScope scope)
    {
        if (scope.Find(column, problems) is { } found)
        {
            bound.Columns.Add(column, found);
        }
    }

    private void CheckBareLiteral(Literal literal, Target target, ColumnScope scope)
    {
        // Neither 'action_source: email' nor a prefix such as "order-" is a slip.
        if (literal.Kind == LiteralKind.Text && char.IsLetterOrDigit(literal.Text[^1]) && char.IsLetter(literal.Text[0])
            && target.Spec?.Values.Contains(literal.Text) != true && scope.Has(literal.Text))
        {
            problems.Add(ProblemKind.LiteralNamesColumn, literal.At,
                $"{Names.Quote(literal.Text)} is sent as fixed text, but a column has that name. Write {{source: {literal.Text}}} to read it, or {{type: literal, value: {literal.Text}}} to keep the text.");
        }
    }
}
