using MetaCapi.Catalogue;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Model;

namespace MetaCapi.Compiler.Binding;

/// <summary>Follows each value from its column through its steps to its field, and reports where no value could pass.</summary>
internal sealed class TypeChecks(BoundMapping bound, ProblemList problems)
{
    public void Run()
    {
        foreach (var condition in bound.Mapping.Where)
        {
            var bounded = condition.HasTimeBounds ? ValueKind.Time : ValueKind.Decimal;
            CheckColumn(condition.Column, new Consumer("a condition", (condition.Min ?? condition.Max) is null ? ValueKind.Text : bounded), takesList: false);
            CheckEnumNames(condition.Column, [.. (condition.AnyOf ?? []).Concat(condition.NoneOf ?? []).Select(value => (value.Text, value.At))]);
        }

        Check(bound.Mapping.Event, Target.Event, isItem: false);
    }

    private static bool Fits(ValueKind kind, Consumer consumer) => (kind, consumer.Needs) switch
    {
        (ValueKind.Object or ValueKind.Collection, _) => false,
        (ValueKind.Dynamic or ValueKind.Text, _) or (_, ValueKind.Dynamic) => true,
        (_, ValueKind.Object) => false,
        (ValueKind.Float, ValueKind.Integer) => consumer.Field?.IsMatchKey != true,
        (ValueKind.Time, ValueKind.Text) => consumer.Field is not { IsMatchKey: true, Type: < FieldType.BirthDate or > FieldType.BirthYear },
        (ValueKind.Boolean, ValueKind.Text) => consumer.Field?.IsMatchKey != true,
        (ValueKind.Integer or ValueKind.Decimal or ValueKind.Float, ValueKind.Text) => consumer.Field?.Type is not (FieldType.Email or FieldType.Currency or FieldType.IpAddress),
        (_, ValueKind.Text) => true,
        (ValueKind.Time, var needs) => needs == ValueKind.Time,
        (ValueKind.Boolean or ValueKind.Enum, var needs) => needs is ValueKind.Boolean or ValueKind.Integer,
        _ => kind != ValueKind.Identifier,
    };

    private static string Describe(Consumer consumer) => consumer.Needs switch
    {
        ValueKind.Integer when consumer.Field?.IsMatchKey == true => "a whole number with all its digits",
        ValueKind.Integer => "a whole number",
        ValueKind.Decimal => "a number",
        ValueKind.Boolean => "true or false",
        ValueKind.Time => "a time",
        ValueKind.Object => "objects",
        ValueKind.Dynamic => "plain values",
        _ when consumer.Field?.Type == FieldType.Email => "an email address",
        _ when consumer.Field?.Type == FieldType.IpAddress => "an IP address",
        _ when consumer.Field?.Type == FieldType.Currency => "a three-letter code",
        _ => "text",
    };

    private void Check(Rule rule, Target target, bool isItem)
    {
        switch (rule)
        {
            case ValueRule value:
                var takesList = target.Arity != Arity.One && !(isItem && target.Type == FieldType.Places);
                Check(value, new Consumer(target.Path, target.Needs, target.Spec), takesList);
                CheckCodeFromNumber(value, target);
                break;
            case ObjectRule fields:
                fields.Members.ToList().ForEach(member => Check(member.Rule, member.Target, isItem: false));
                break;
            case EachRule each when bound.KindOf(each.Collection) is not (ValueKind.Collection or ValueKind.Dynamic or ValueKind.Text):
                problems.Add(ProblemKind.CannotConvert, each.Collection.At, $"'each' takes a collection or JSON text, and {Names.Quote(each.Collection.Name)} is {bound.Columns[each.Collection].Type!.Name}.");
                break;
            default:
                rule.Parts.ToList().ForEach(part => Check(part, target, isItem: true));
                break;
        }
    }

    private void Check(ValueRule rule, Consumer last, bool takesList)
    {
        // Backwards, so that each stage knows the one that takes its result.
        var next = rule.Map is null ? last : new Consumer("'map'", ValueKind.Text);
        foreach (var step in rule.Steps.Reverse())
        {
            var name = step is BuiltInStep builtIn ? $"the step {builtIn.Spec.Name}" : "your own step";
            CheckResult(name, bound.Gives(step), step.At, next);
            next = new Consumer(name, step.Is(BuiltInSteps.Unknown) ? ValueKind.Dynamic : bound.Needs(step));
        }

        if (rule.Format is not null)
        {
            CheckResult("'format'", ValueKind.Time, rule.At, next);
            next = new Consumer("'format'", ValueKind.Text);
        }

        takesList &= rule.Split is null;
        if (rule.Source is Column column)
        {
            CheckColumn(column, rule.Split is null ? next : new Consumer("'split'", ValueKind.Text), takesList);
            CheckEnumNames(column, rule is { Steps.Count: 0, Map: { } map } ? [.. map.Select(entry => (entry.Key.Text, entry.Key.At))] : []);
        }
        else if (rule.Source is Combination combination)
        {
            CheckOperands(combination, next, takesList);
        }
    }

    private void CheckOperands(Combination combination, Consumer next, bool takesList)
    {
        for (var i = 0; i < combination.Operands.Count; i++)
        {
            var consumer = combination.Kind switch
            {
                CombinationKind.Coalesce => next,
                CombinationKind.Concat => new Consumer("'concat'", ValueKind.Text),
                _ => i == 0 ? new Consumer("'fbclid'", ValueKind.Text) : new Consumer("'seen_at'", ValueKind.Time),
            };
            if (combination.Operands[i] is ValueRule operand)
            {
                Check(operand, consumer, takesList && combination.Kind == CombinationKind.Coalesce);
            }
        }
    }

    private void CheckResult(string stage, ValueKind kind, Position at, Consumer consumer)
    {
        if (!Fits(kind, consumer))
        {
            problems.Add(ProblemKind.CannotConvert, at, $"{Capitalize(consumer.Name)} takes {Describe(consumer)}, which {stage} does not give. Remove it.");
        }
    }

    private void CheckColumn(Column column, Consumer consumer, bool takesList)
    {
        var isList = takesList && bound.KindOf(column) == ValueKind.Collection;
        var kind = isList ? bound.ItemOf(column).Kind : bound.KindOf(column);
        if (Fits(kind, consumer))
        {
            return;
        }

        var type = bound.Columns[column].Type!;
        var advice = kind switch
        {
            ValueKind.Object when isList => $"Write {{each: {column.Name}, fields: {{...}}}} where objects belong.",
            ValueKind.Object when type.Members.Count > 0 => $"Name one of its members, such as {column.Name}.{type.Members[0].Name}.",
            ValueKind.Collection => "One value belongs here, not a list.",
            ValueKind.Float => "Floating point loses the last digits of a long id: make the column a long or a string.",
            ValueKind.Enum or ValueKind.Boolean => "Translate it with map, or read another column.",
            _ => "Read another column.",
        };
        problems.Add(ProblemKind.CannotConvert, column.At, $"{Capitalize(consumer.Name)} takes {Describe(consumer)}, and {Names.Quote(column.Name)} is {type.Name}. {advice}");
    }

    /// <summary>A name that the enum lacks would silently skip or drop every row that it was meant for.</summary>
    private void CheckEnumNames(Column column, IReadOnlyList<(string Text, Position At)> names)
    {
        if (bound.KindOf(column) != ValueKind.Enum)
        {
            return;
        }

        var type = bound.Columns[column].Type!;
        var known = type.Members.Select(member => member.Text).ToList();
        foreach (var (text, at) in names.Where(name => !known.Contains(name.Text.Trim(), StringComparer.OrdinalIgnoreCase)))
        {
            problems.Add(ProblemKind.CannotConvert, at, $"{type.Name} has no value {Names.Quote(text)}."
                + (Names.Nearest(text, known) is { } nearest ? Names.Suggest(nearest) : $" Its values are {string.Join(", ", known.Take(20))}."));
        }
    }

    private void CheckCodeFromNumber(ValueRule rule, Target target)
    {
        if (target.Type is FieldType.Phone or FieldType.PostalCode && rule is { Source: Column column, Map: null } && !rule.Steps.OfType<CustomStep>().Any()
            && bound.KindOf(column) is ValueKind.Integer or ValueKind.Decimal or ValueKind.Float)
        {
            problems.Add(ProblemKind.CodeFromNumber, column.At, $"{Names.Quote(column.Name)} is {bound.Columns[column].Type!.Name}, so leading zeros are lost before {target.Path} is hashed. Make the column a string.");
        }
    }

    private static string Capitalize(string name) =>
        name.Contains(" ") ? char.ToUpperInvariant(name[0]) + name.Substring(1) : name;

    /// <summary>A step or a field, as what takes a value.</summary>
    private sealed record Consumer(string Name, ValueKind Needs, FieldSpec? Field = null);
}
