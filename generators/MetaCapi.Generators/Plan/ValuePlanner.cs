using MetaCapi.Catalogue;
using MetaCapi.Compiler.Binding;
using MetaCapi.Compiler.Model;

namespace MetaCapi.Compiler.Plan;

/// <summary>What becomes of a value.</summary>
/// <param name="Needs">The type that is made of it.</param>
/// <param name="Role">What it stands for in its field.</param>
/// <param name="KeepsDigest">Whether a digest must reach a hashed field untouched.</param>
/// <param name="IsEmail">Whether that field is <c>em</c>.</param>
/// <param name="GuardsConsent">Whether losing the value could cost a person their opt-out.</param>
internal readonly record struct Use(ValueKind Needs, FieldRole Role = FieldRole.None, bool KeepsDigest = false, bool IsEmail = false, bool GuardsConsent = false);

/// <summary>Plans a rule about one value: its source, then its stages, then its default.</summary>
internal sealed class ValuePlanner(BoundMapping bound, ColumnPlanner columns)
{
    private bool _isPlanningCurrency;

    public static PlanValue OrDefault(ValueRule rule, PlanValue value, Use use) =>
        rule.Default is { Kind: not LiteralKind.Missing } fallback ? Coalesce(value, Fixed.Of(fallback, use.Needs)) : value;

    public PlanValue Plan(ValueRule rule, Use use) => OrDefault(rule, PlanStages(rule, PlanSource(rule, use), use), use);

    /// <summary>What the rule's own stages make of their source.</summary>
    public Use UseOfSource(ValueRule rule, Use use) =>
        use with { Needs = bound.Needs(rule, use.Needs), Role = rule.KeepsMeaning(use.Role) ? use.Role : FieldRole.None };

    public PlanValue PlanSource(ValueRule rule, Use use)
    {
        use = UseOfSource(rule, use);
        var operands = rule.Parts.Cast<ValueRule>().ToList();
        return rule.Source switch
        {
            Constant constant => Fixed.Of(constant.Value, rule.Split is null ? use.Needs : ValueKind.Text),
            Column column => columns.Read(column, use.Needs),
            Combination { Kind: CombinationKind.Coalesce } => operands.Select(operand => PlanAlternative(operand, use)).Aggregate(Coalesce),
            Combination { Kind: CombinationKind.Concat } => new Joined([.. operands.Select(part => PlanPart(part, RoleOfPart(part, operands, use.Role)))]),
            _ => RuntimeStep.BuildFbc.Call(Plan(operands[0], new Use(ValueKind.Text)), Plan(operands[1], new Use(ValueKind.Time))),
        };
    }

    /// <summary>Applies the rule's format, steps and map.</summary>
    public PlanValue PlanStages(ValueRule rule, PlanValue value, Use use)
    {
        var role = UseOfSource(rule, use).Role;
        value = use.KeepsDigest && (rule.ChangesValues || rule.Default is not null) ? RuntimeStep.KeepDigest.Call(value) : value;
        value = rule.Source is Column ? AsId(value, role) : value;
        value = rule.Format is null ? value : RuntimeStep.ParseTime.Call(value, new Fixed(rule.Format));
        value = rule.Steps.Aggregate(value, (input, step) => Apply(step, input, use with { Role = role }));
        if (rule.Map is null)
        {
            return value;
        }

        var entries = rule.Map.Select(entry => (entry.Key.Text, Fixed.Of(entry.Value, use.Needs)));
        var table = new LookupTable((rule.Source as Column)?.Name ?? "value", [.. entries]);
        return use.GuardsConsent
            ? RuntimeStep.MapConsent.Call(value, table, new NamedArgument("hasDefault", new Fixed(rule.Default is not null)))
            : RuntimeStep.Map.Call(value, table);
    }

    /// <summary>The event's currency. A currency that is itself worked out from an amount has none to go by.</summary>
    public PlanValue PlanCurrency()
    {
        if (_isPlanningCurrency || bound.Mapping.Find("custom_data.currency")?.Rule is not ValueRule rule)
        {
            return Fixed.Missing;
        }

        _isPlanningCurrency = true;
        var currency = Plan(rule, new Use(ValueKind.Text));
        _isPlanningCurrency = false;
        return currency;
    }

    private static PlanValue Coalesce(PlanValue first, PlanValue next) =>
        RuntimeStep.Coalesce.Call(first, next) with { Kind = first.Kind == next.Kind ? first.Kind : ValueKind.Dynamic };

    // Once NULL is joined to a prefix or hashed, nothing can tell it from an id.
    private static PlanValue AsId(PlanValue column, FieldRole role) => role switch
    {
        FieldRole.EventKey or FieldRole.DetailId => RuntimeStep.AsId.Call(column),
        FieldRole.PersonId => RuntimeStep.AsPersonId.Call(column),
        _ => column,
    };

    // In shop-0-customer-42 only the last number is a person's, so only that may not be 0.
    private static FieldRole RoleOfPart(ValueRule part, List<ValueRule> parts, FieldRole ofWhole) => ofWhole switch
    {
        FieldRole.PersonId when !ReferenceEquals(part, parts.LastOrDefault(other => other.ReadsColumns)) => FieldRole.DetailId,
        FieldRole.Amount => FieldRole.None,
        _ => ofWhole,
    };

    // The digest of empty text is missing, so it must give way to the next alternative.
    private PlanValue PlanAlternative(ValueRule operand, Use use) =>
        use.KeepsDigest && operand is { Source: Column, ChangesValues: false, Default: null }
            ? RuntimeStep.KeepDigest.Call(Plan(operand, use))
            : Plan(operand, use);

    private JoinedPart PlanPart(ValueRule part, FieldRole role) => part.AsLiteral is { } literal
        ? new JoinedPart(null, literal.Text)
        : new JoinedPart(Plan(part with { Default = null }, new Use(ValueKind.Text, role)), part.Default?.Text);

    private PlanValue Apply(Step step, PlanValue value, Use use)
    {
        var isAmount = use.Role == FieldRole.Amount;
        if (step is CustomStep custom)
        {
            var call = bound.CallOf(custom)!;
            return new UserCall(call, isAmount && call.Needs == ValueKind.Decimal ? RuntimeStep.CastAmount.Call(value) : value);
        }

        var spec = ((BuiltInStep)step).Spec;
        return spec switch
        {
            _ when spec == BuiltInSteps.Sha256 && use.IsEmail => RuntimeStep.Sha256OfEmail.Call(value),
            _ when spec == BuiltInSteps.CastFloat && isAmount => RuntimeStep.CastAmount.Call(value),
            _ when spec == BuiltInSteps.MinorUnits => RuntimeStep.Of(spec).Call(value, PlanCurrency()),
            _ => RuntimeStep.Of(spec).Call(value),
        };
    }
}
