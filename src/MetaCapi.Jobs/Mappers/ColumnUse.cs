using MetaCapi.Catalogue;
using MetaCapi.Compiler.Model;

namespace MetaCapi.Jobs.Mappers;

/// <summary>What one rule or condition of a mapping takes a column for.</summary>
/// <param name="Name">The column, as the mapping spells it.</param>
/// <param name="Needs">What its text is read as.</param>
internal sealed record ColumnUse(string Name, ValueKind Needs)
{
    public FieldRole Role { get; init; }

    public string? Format { get; init; }

    public bool IsCountry { get; init; }

    public bool IsId => Role is FieldRole.EventKey or FieldRole.DetailId or FieldRole.PersonId;

    /// <summary>The uses of the row's columns. The columns under <c>each</c> are an item's, and are left out.</summary>
    public static IEnumerable<ColumnUse> In(Mapping mapping) => In(mapping.Event, Target.Event).Concat(
        mapping.Where.Where(condition => (condition.Min ?? condition.Max) is not null)
            .Select(condition => new ColumnUse(condition.Column.Name, condition.HasTimeBounds ? ValueKind.Time : ValueKind.Decimal)));

    private static IEnumerable<ColumnUse> In(Rule rule, Target target) => rule switch
    {
        ObjectRule fields => fields.Members.SelectMany(member => In(member.Rule, member.Target)),
        ArrayRule list => list.Items.SelectMany(item => In(item, target)),
        ValueRule value => In(value, new ColumnUse("", target.Needs) { Role = target.Role, IsCountry = target.Type == FieldType.Country }),
        _ => [],
    };

    private static IEnumerable<ColumnUse> In(ValueRule rule, ColumnUse result)
    {
        var use = result with
        {
            Needs = NeedsOf(rule, result.Needs),
            Role = rule.KeepsMeaning(result.Role) ? result.Role : FieldRole.None,
            Format = rule.ChangesValues ? rule.Format : result.Format,
        };
        var part = new ColumnUse("", ValueKind.Text) { Role = use.IsId ? use.Role : FieldRole.None };
        var operands = rule.Parts.OfType<ValueRule>();
        return rule.Source switch
        {
            _ when rule.Split is not null => [],
            Column column => [use with { Name = column.Name }],
            Combination { Kind: CombinationKind.Coalesce } => operands.SelectMany(operand => In(operand, use)),
            _ => operands.SelectMany(operand => In(operand, part)),
        };
    }

    // A step such as trim leaves the question to what follows it.
    private static ValueKind NeedsOf(ValueRule rule, ValueKind result) =>
        rule.Steps.FirstOrDefault(step => step is not BuiltInStep { Spec: { Needs: ValueKind.Text, Gives: ValueKind.Text } }) switch
        {
            _ when rule.Format is not null => ValueKind.Time,
            BuiltInStep step => step.Spec.Needs,
            null when rule.Map is null => result,
            _ => ValueKind.Dynamic,
        };
}
