using MetaCapi.Compiler.Binding;
using MetaCapi.Compiler.Model;

namespace MetaCapi.Compiler.Plan;

/// <summary>Something that a mapper works out for a row. <paramref name="Kind"/> is what is known of it when it has a value.</summary>
internal abstract record PlanValue(ValueKind Kind);

/// <summary>The same for every row: a string, a decimal, a boolean, or null for a missing value.</summary>
internal sealed record Fixed(object? Value) : PlanValue(Value switch
{
    decimal => ValueKind.Decimal,
    bool => ValueKind.Boolean,
    _ => ValueKind.Text,
})
{
    public static Fixed Missing { get; } = new((object?)null);

    /// <summary>A literal in the type that suits what is made of it, so that no culture setting can change what a plain number means.</summary>
    public static Fixed Of(Literal literal, ValueKind needs) => (literal.Kind, needs) switch
    {
        (LiteralKind.Missing, _) => Missing,
        (_, ValueKind.Integer or ValueKind.Decimal) or (LiteralKind.Number, ValueKind.Dynamic or ValueKind.Time) when literal.AsNumber is { } number => new(number),
        (_, ValueKind.Boolean) or (LiteralKind.Boolean, ValueKind.Dynamic) when literal.AsBoolean is { } flag => new(flag),
        _ => new(literal.Text),
    };
}

/// <summary>A column of a row that has no static type.</summary>
internal sealed record ColumnCell(string Name) : PlanValue(ValueKind.Dynamic);

/// <summary>A cell that an earlier statement named.</summary>
internal sealed record VariableCell(Variable Variable) : PlanValue(ValueKind.Dynamic);

/// <summary>A typed value as a cell. An enum gives its number if <paramref name="AsNumber"/>, and else its name.</summary>
internal sealed record TypedCell(MemberPath Path, TypeShape Type, bool AsNumber) : PlanValue(Type.Kind);

/// <summary>Whether a <c>[Flags]</c> enum has any of some flags, or, if that is not <paramref name="Expected"/>, none.</summary>
internal sealed record HasAnyFlag(MemberPath Path, TypeShape Type, IReadOnlyList<MemberShape> Flags, bool Expected) : PlanValue(ValueKind.Boolean);

internal sealed record RuntimeCall(RuntimeStep Step, IReadOnlyList<PlanValue> Arguments, ValueKind Kind) : PlanValue(Kind);

/// <summary>A call to a user's own step.</summary>
internal sealed record UserCall(StepCall Call, PlanValue Input) : PlanValue(Call.Gives);

/// <summary>A <c>concat</c>.</summary>
internal sealed record Joined(IReadOnlyList<JoinedPart> Parts) : PlanValue(ValueKind.Text);

/// <summary>A value, with text for when it is missing; or only text. Unlike a missing value, that text may be blank.</summary>
internal sealed record JoinedPart(PlanValue? Value, string? Text);

/// <summary>An argument that is given by name, for the reader's sake.</summary>
internal sealed record NamedArgument(string Name, PlanValue Value) : PlanValue(Value.Kind);

/// <summary>The table of a <c>map</c>, as an argument. <paramref name="Subject"/> is what to name it after.</summary>
internal sealed record LookupTable(string Subject, IReadOnlyList<(string Key, Fixed Value)> Entries) : PlanValue(ValueKind.Collection);

/// <summary>The values that a condition compares with, as an argument.</summary>
internal sealed record Candidates(string Subject, IReadOnlyList<Fixed> Values) : PlanValue(ValueKind.Collection);

/// <summary>The typed members to follow from the row, or from an <paramref name="Item"/> of one of its collections.</summary>
internal sealed record MemberPath(Variable? Item, IReadOnlyList<(TypeShape Owner, MemberShape Member)> Hops);

/// <summary>A local of the mapper, compared by reference. It is named after a field or column, and its role.</summary>
internal sealed class Variable(string subject, string role)
{
    public string Subject => subject;

    public string Role => role;
}
