using MetaCapi.Compiler.Binding;
using MetaCapi.Compiler.Model;

namespace MetaCapi.Compiler.Emit;

/// <summary>What becomes of a value: the type that is made of it, whether a digest must reach a hashed field untouched, and whether that field is <c>em</c>.</summary>
internal readonly record struct Use(ValueKind Needs, bool KeepsDigest = false, bool IsEmail = false);

/// <summary>Writes a rule about one value as an expression that converts to a cell.</summary>
internal sealed class ValueEmitter(BoundMapping bound, Declarations declarations, ColumnEmitter columns)
{
    private bool _isReadingCurrency;

    public string Value(ValueRule rule, Use use) => OrDefault(rule, Change(rule, Source(rule, use), use), use);

    /// <summary>What the rule's own stages make of their source.</summary>
    public Use UseOfSource(ValueRule rule, Use use) => use with { Needs = bound.Needs(rule, use.Needs) };

    public string Source(ValueRule rule, Use use)
    {
        use = UseOfSource(rule, use);
        var operands = rule.Parts.Cast<ValueRule>().ToList();
        return rule.Source switch
        {
            Constant constant => CSharp.Value(constant.Value, rule.Split is null ? use.Needs : ValueKind.Text),
            Column column => columns.Read(column, use.Needs),
            Combination { Kind: CombinationKind.Coalesce } => operands.Select(operand => Alternative(operand, use)).Aggregate((first, next) => $"steps.Coalesce({first}, {next})"),
            Combination { Kind: CombinationKind.Concat } => $"steps.Concat(){string.Concat(operands.Select(ConcatPart))}.End()",
            _ => $"steps.BuildFbc({Value(operands[0], new Use(ValueKind.Text))}, {Value(operands[1], new Use(ValueKind.Time))})",
        };
    }

    /// <summary>Applies the rule's format, steps and map.</summary>
    public string Change(ValueRule rule, string value, Use use)
    {
        value = use.KeepsDigest && (rule.ChangesValues || rule.Default is not null) ? $"steps.KeepDigest({value})" : value;
        value = rule.Format is null ? value : $"steps.ParseTime({value}, {CSharp.Text(rule.Format)})";
        value = rule.Steps.Aggregate(value, (input, step) => Apply(input, step, use));
        if (rule.Map is null)
        {
            return value;
        }

        var entries = string.Concat(rule.Map.Select(entry => $"{{ {CSharp.Text(entry.Key.Text)}, {Boxed(entry.Value, use.Needs)} }}, "));
        var lookup = declarations.Static(((rule.Source as Column)?.Name ?? "value") + " map", $"{CSharp.Services}.Lookup", $"new(new() {{ {entries}}})");
        return $"steps.Map({value}, {lookup})";
    }

    public static string OrDefault(ValueRule rule, string value, Use use) =>
        rule.Default is { Kind: not LiteralKind.Missing } fallback ? $"steps.Coalesce({value}, {CSharp.Value(fallback, use.Needs)})" : value;

    private static string Boxed(Literal literal, ValueKind needs) => literal.Kind == LiteralKind.Missing ? "null" : CSharp.Value(literal, needs);

    // The digest of empty text is missing, so it must give way to the next alternative.
    private string Alternative(ValueRule operand, Use use) =>
        use.KeepsDigest && operand is { Source: Column, ChangesValues: false, Default: null } ? $"steps.KeepDigest({Value(operand, use)})" : Value(operand, use);

    private string Apply(string value, Step step, Use use) => step switch
    {
        _ when use.IsEmail && step.Is(BuiltInSteps.Sha256) => $"steps.Sha256OfEmail({value})",
        CustomStep custom => $"{StepCallEmitter.Declare(bound.CallOf(custom)!, declarations)}(steps, {value})",
        _ when step.Is(BuiltInSteps.MinorUnits) => $"steps.MinorUnits({value}, {Currency()})",
        _ => $"steps.{((BuiltInStep)step).Spec.Method}({value})",
    };

    // Blank text is missing anywhere else, but here it is what separates the parts.
    private string ConcatPart(ValueRule part) => part switch
    {
        { AsLiteral: { } literal } => $".AddLiteral({CSharp.Text(literal.Text)})",
        { Default: { } fallback } => $".Add({Value(part with { Default = null }, new Use(ValueKind.Text))}, {CSharp.Text(fallback.Text)})",
        _ => $".Add({Value(part, new Use(ValueKind.Text))})",
    };

    private string Currency()
    {
        if (_isReadingCurrency || bound.Mapping.Find("custom_data.currency")?.Rule is not ValueRule rule)
        {
            return CSharp.Missing;
        }

        _isReadingCurrency = true;
        var currency = Value(rule, new Use(ValueKind.Text));
        _isReadingCurrency = false;
        return currency;
    }
}
