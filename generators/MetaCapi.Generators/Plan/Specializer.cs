using MetaCapi.Catalogue;
using MetaCapi.Compiler.Model;

namespace MetaCapi.Compiler.Plan;

/// <summary>Uses what is known of types and fields: it drops the calls that cannot change their value, and chooses the writer's narrowest method.</summary>
internal sealed class Specializer
{
    private bool _readsAmountFromText;

    public static MapperPlan Specialize(MapperPlan plan)
    {
        var specializer = new Specializer();
        var body = new PlanRewriter(specializer.Specialize, specializer.Specialize).Rewrite(plan.Body);

        // The currency matters only to an amount that is text.
        var withoutCurrency = new PlanRewriter(value => value, statement => statement is UseCurrency ? null : statement);
        return plan with { Body = specializer._readsAmountFromText ? body : withoutCurrency.Rewrite(body) };
    }

    private static bool IsNumber(PlanValue value) => value.Kind is ValueKind.Integer or ValueKind.Decimal;

    private static bool IsNeverText(PlanValue value) => IsNumber(value) || value.Kind is ValueKind.Float or ValueKind.Boolean or ValueKind.Time;

    private static ValueWriter Narrowest(WriteValue write) => (write.Writer, write.Field.Target.Role) switch
    {
        (ValueWriter.Text, FieldRole.EventKey or FieldRole.DetailId) => ValueWriter.Id,
        (ValueWriter.Text, FieldRole.Url) => ValueWriter.Url,
        (ValueWriter.Text, FieldRole.UserAgent) => ValueWriter.UserAgent,
        _ => write.Writer,
    };

    /// <summary>Whether the writer would do to a value just what its last call does.</summary>
    private static bool IsRepeatedByWriter(RuntimeStep last, Target target) =>
        last == RuntimeStep.AsId || last == RuntimeStep.AsPersonId || (last == RuntimeStep.ToEpoch && target.Type == FieldType.EventTime);

    private PlanValue Specialize(PlanValue value)
    {
        if (value is not RuntimeCall { Arguments: [var input], Step: var step })
        {
            return value;
        }

        var isCast = step == RuntimeStep.CastFloat || step == RuntimeStep.CastAmount;
        var isAboutText = step == RuntimeStep.KeepDigest || step == RuntimeStep.AsId;
        _readsAmountFromText |= step == RuntimeStep.CastAmount && !IsNeverText(input);
        return (isCast && IsNumber(input)) || (isAboutText && IsNeverText(input)) ? input : value;
    }

    private Statement Specialize(Statement statement)
    {
        if (statement is not WriteValue write)
        {
            return statement;
        }

        var target = write.Field.Target;
        _readsAmountFromText |= (target.Role == FieldRole.Amount && !IsNeverText(write.Value)) || write.Writer is ValueWriter.Nested or ValueWriter.Objects;
        var value = write.Value is RuntimeCall { Arguments: [var input] } last && IsRepeatedByWriter(last.Step, target) ? input : write.Value;
        return write with { Writer = Narrowest(write), Value = value };
    }
}
