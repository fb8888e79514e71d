using MetaCapi.Compiler.Model;

namespace MetaCapi.Compiler.Binding;

/// <summary>Where a column's value is.</summary>
/// <param name="Collection">The <c>each</c> whose item it starts from; null for the row.</param>
/// <param name="Path">The typed members to follow, each with the type that holds it.</param>
/// <param name="Type">The type at the end of that path; null where there is no static type.</param>
/// <param name="JsonPath">The names that are then looked up at run time.</param>
internal sealed record BoundColumn(Column? Collection, IReadOnlyList<(TypeShape Owner, MemberShape Member)> Path, TypeShape? Type, IReadOnlyList<string> JsonPath)
{
    public ValueKind Kind => Type is null || JsonPath.Count > 0 ? ValueKind.Dynamic : Type.Kind;
}

/// <summary>A mapping with what its columns and steps stand for.</summary>
internal sealed class BoundMapping(LinkedFile file, RowShape row)
{
    public Mapping Mapping => file.Mapping!;

    public RowShape Row => row;

    /// <summary>A column that is absent here has been reported.</summary>
    public Dictionary<Column, BoundColumn> Columns { get; } = [];

    public StepCall? CallOf(CustomStep step) => file.Calls[step];

    public ValueKind KindOf(Column column) => Columns.TryGetValue(column, out var bound) ? bound.Kind : ValueKind.Dynamic;

    /// <summary>Whether the column is a path into a nested value, which neither a type nor a header can vouch for.</summary>
    public bool IsFoundOnlyInRow(Column column) => Columns[column] is var found && (found.JsonPath.Count > 0 || (found.Type is null && column.Name.IndexOf('.') > 0));

    public TypeShape ItemOf(Column collection) => row.Types[Columns[collection].Type!.Item];

    public ValueKind Needs(Step step) => step is BuiltInStep builtIn ? builtIn.Spec.Needs : CallOf((CustomStep)step)?.Needs ?? ValueKind.Text;

    public ValueKind Gives(Step step) => step is BuiltInStep builtIn ? builtIn.Spec.Gives : CallOf((CustomStep)step)?.Gives ?? ValueKind.Dynamic;

    /// <summary>What is first made of a rule's source, given what is made of its result.</summary>
    public ValueKind Needs(ValueRule rule, ValueKind ofResult) =>
        rule.Format is not null ? ValueKind.Text : rule.Steps.Count > 0 ? Needs(rule.Steps[0]) : rule.Map is not null ? ValueKind.Text : ofResult;

    /// <summary>Whether the rule's source is, or may be, of a kind.</summary>
    public bool Reads(ValueRule rule, ValueKind kind) => rule.Source switch
    {
        Column column => KindOf(column) == kind,
        Combination { Kind: CombinationKind.Coalesce } => rule.Parts.OfType<ValueRule>().Any(part => Reads(part, kind) || (kind == ValueKind.Dynamic && part.ParsesJson)),
        _ => false,
    };
}
