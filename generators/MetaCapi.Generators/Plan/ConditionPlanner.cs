using MetaCapi.Catalogue;
using MetaCapi.Compiler.Binding;
using MetaCapi.Compiler.Model;

namespace MetaCapi.Compiler.Plan;

/// <summary>Plans the conditions of <c>where</c>.</summary>
internal sealed class ConditionPlanner(BoundMapping bound, ColumnPlanner columns, FieldPlanner fields)
{
    /// <summary>Whether a condition bounds the event's value, and so needs the currency before the event does.</summary>
    public bool ComparesAmounts => bound.Mapping.Where.Any(condition => (condition.Min ?? condition.Max) is not null && IsAmount(condition.Column));

    public Statement Plan(Condition condition)
    {
        var target = new Target("where." + condition.Column.Name, null);

        // A missing value passes `not`, so a misspelt path, which nothing has checked, would let everyone through.
        var isWatched = condition.NoneOf is not null && bound.IsFoundOnlyInRow(condition.Column);
        var field = isWatched ? fields.Watch(target, isRequired: false) : new FieldUse(target);
        Statement[] watch = isWatched ? [new Watch(columns.Read(condition.Column, ValueKind.Text), field)] : [];
        return new Section(["where " + condition.Yaml], [.. watch, .. Tests(condition).Select(test => new Require(test, field))]);
    }

    private static NamedArgument Expected(bool expected) => new("expected", new Fixed(expected));

    private IEnumerable<PlanValue> Tests(Condition condition)
    {
        var value = columns.Read(condition.Column, ValueKind.Text);
        if (condition.Present is { } present)
        {
            yield return RuntimeStep.Presence.Call(value, Expected(present));
        }

        if (condition.AnyOf is { } accepted)
        {
            yield return IsAnyOf(condition.Column, value, accepted, expected: true);
        }

        if (condition.NoneOf is { } refused)
        {
            yield return IsAnyOf(condition.Column, value, refused, expected: false);
        }

        if ((condition.Min ?? condition.Max) is not null)
        {
            yield return condition.HasTimeBounds ? IsTimeBetween(condition, value) : IsBetween(condition, value);
        }
    }

    private static PlanValue IsAnyOf(Column column, PlanValue value, IReadOnlyList<Literal> literals, bool expected)
    {
        if (value is not TypedCell { Type.IsFlags: true } flags)
        {
            var candidates = new Candidates(column.Name, [.. literals.Select(literal => new Fixed(literal.AsCandidate))]);
            return RuntimeStep.IsAnyOf.Call(value, candidates, Expected(expected));
        }

        var named = flags.Type.Members.Where(flag => literals.Any(literal => literal.Text.Trim().Equals(flag.Text, StringComparison.OrdinalIgnoreCase)));
        return new HasAnyFlag(flags.Path, flags.Type, [.. named], expected);
    }

    private RuntimeCall IsBetween(Condition condition, PlanValue value)
    {
        List<PlanValue> arguments = [IsAmount(condition.Column) ? RuntimeStep.CastAmount.Call(value) : value];
        arguments.AddRange(condition.Min is { } min ? [new NamedArgument("min", Fixed.Of(min, ValueKind.Decimal))] : []);
        arguments.AddRange(condition.Max is { } max ? [new NamedArgument("max", Fixed.Of(max, ValueKind.Decimal))] : []);
        return RuntimeStep.IsBetween.Call([.. arguments]);
    }

    private RuntimeCall IsTimeBetween(Condition condition, PlanValue value)
    {
        // The column is read as its rule reads it.
        var format = bound.Mapping.Event.Values.FirstOrDefault(rule => rule.Format is not null && Reads(rule, condition.Column))?.Format;
        return RuntimeStep.IsTimeBetween.Call(
            format is null ? value : RuntimeStep.ParseTime.Call(value, new Fixed(format)),
            new NamedArgument("min", new Fixed(condition.Min?.Text)),
            new NamedArgument("max", new Fixed(condition.Max?.Text)));
    }

    private bool IsAmount(Column column) =>
        bound.Mapping.Find("custom_data.value")?.Rule is ValueRule rule && rule.KeepsMeaning(FieldRole.Amount) && rule.Values.Any(part => Reads(part, column));

    private static bool Reads(ValueRule rule, Column column) => rule.Source is Column source && Names.Match(source.Name, column.Name);
}
