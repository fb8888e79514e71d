using MetaCapi.Compiler.Model;
using MetaCapi.Compiler.Plan;

namespace MetaCapi.Compiler.Emit;

/// <summary>Prints a plan's values as expressions.</summary>
internal sealed class ValueEmitter(Declarations declarations)
{
    public string Print(PlanValue value) => value switch
    {
        Fixed constant => CSharp.Value(constant.Value) ?? CSharp.Missing,
        ColumnCell column => $"cells[{declarations.ColumnIndex(column.Name)}]",
        VariableCell cell => declarations.Local(cell.Variable),
        TypedCell typed => PrintCell(typed),
        HasAnyFlag test => $"{(test.Expected ? "" : "!")}{FlagFunction(test)}({Print(test.Path)})",
        RuntimeCall call => $"steps.{call.Step.Method}({string.Join(", ", call.Arguments.Select(Print))})",
        UserCall call => $"{StepCallEmitter.Declare(call.Call, declarations)}(steps, {Print(call.Input)})",
        Joined joined => $"steps.Concat(){string.Concat(joined.Parts.Select(PrintPart))}.End()",
        NamedArgument argument => $"{argument.Name}: {Print(argument.Value)}",
        LookupTable table => declarations.Static(table.Subject + " map", $"{CSharp.Services}.Lookup", $"new(new() {{ {PrintEntries(table)}}})"),
        Candidates list => declarations.Static(list.Subject + " values", "object[]", $"[{string.Join(", ", list.Values.Select(Print))}]"),
        _ => throw new InvalidOperationException($"The emitter cannot print {value.GetType().Name}."),
    };

    // Annotations are not trusted: deserializers and ORMs leave nulls where the type promises none.
    public string Print(MemberPath path) => (path.Item is null ? "row" : declarations.Local(path.Item))
        + string.Concat(path.Hops.Select((hop, index) => (hop.Owner.CanBeNull && (index > 0 || path.Item is not null) ? "?." : ".") + hop.Member.Identifier));

    private static string PrintEntries(LookupTable table) =>
        string.Concat(table.Entries.Select(entry => $"{{ {CSharp.Text(entry.Key)}, {CSharp.Value(entry.Value.Value) ?? "null"} }}, "));

    private string PrintPart(JoinedPart part) => part switch
    {
        { Value: null } => $".AddLiteral({CSharp.Text(part.Text!)})",
        { Text: null } => $".Add({Print(part.Value)})",
        _ => $".Add({Print(part.Value)}, {CSharp.Text(part.Text)})",
    };

    private string PrintCell(TypedCell cell)
    {
        var value = Print(cell.Path);
        return cell.Type switch
        {
            { Kind: ValueKind.Enum } when !cell.AsNumber => $"{NameFunction(cell.Type)}({value})",
            { Kind: ValueKind.Enum } or { Access: Access.WidenToLong } => $"(long?){value}",
            { Access: Access.Format } => $"steps.Read({value})",
            { Access: Access.UriText } => $"{value}?.OriginalString",
            { Access: Access.FromObject } => $"{CSharp.Cell}.FromObject({value})",
            _ => value,
        };
    }

    private string NameFunction(TypeShape type) => declarations.Function(type.FullName, "NameOf " + type.Name, (code, name) =>
    {
        code.Open($"static string? {name}({type.FullName}? value) => value switch");
        foreach (var member in type.Members)
        {
            code.Line($"{type.FullName}.{member.Identifier} => {CSharp.Text(member.Text)},");
        }

        code.Line("_ => value?.ToString(),");
        code.Close("};");
    });

    private string FlagFunction(HasAnyFlag test)
    {
        var type = test.Type.FullName;
        var tests = string.Join(" || ", test.Flags.Select(flag => $"{(flag.IsZero ? "flags" : $"(flags & {type}.{flag.Identifier})")} == {type}.{flag.Identifier}"));
        return declarations.Function(tests, "Has " + string.Join(" or ", test.Flags.Select(flag => flag.Name)), (code, name) =>
            code.Line($"static bool {name}({type}? value) => value is {{ }} flags && ({tests});"));
    }
}
