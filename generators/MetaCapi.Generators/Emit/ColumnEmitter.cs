using MetaCapi.Compiler.Binding;
using MetaCapi.Compiler.Model;

namespace MetaCapi.Compiler.Emit;

/// <summary>Writes the expressions that read columns, and the loops over typed collections.</summary>
internal sealed class ColumnEmitter(BoundMapping bound, Declarations declarations, CodeWriter code)
{
    private readonly Dictionary<Column, string> _itemOf = [];

    /// <summary>An expression that converts to a cell.</summary>
    public string Read(Column column, ValueKind needs)
    {
        var found = bound.Columns[column];
        var cell = found switch
        {
            { Type: { } type } => ToCell(Reach(found), type, needs),
            { Collection: { } collection } => _itemOf[collection],
            _ => $"cells[{declarations.ColumnIndex(column.Name)}]",
        };
        return found.JsonPath.Aggregate(cell, (owner, name) => $"steps.Member({owner}, {CSharp.Text(name)})");
    }

    /// <summary>Loops over a typed collection, which may be null. The body gets the item's variable.</summary>
    public void ForEachTyped(Column collection, Action<string> body)
    {
        var found = bound.Columns[collection];
        var list = declarations.Local(collection.Name, "List");
        var items = found.Type!.Access switch
        {
            Access.AsSpan => $"{list}.AsSpan()",
            Access.Each => $"{CSharp.Services}.Steps.Each({list})",
            _ => list,
        };
        code.Block($"if ({Reach(found)} is {{ }} {list})", () => ForEach(collection, items, body));
    }

    /// <summary>Loops over <paramref name="items"/>, against which the columns inside an <c>each</c> are read.</summary>
    public void ForEach(Column collection, string items, Action<string> body)
    {
        var item = _itemOf[collection] = declarations.Local(collection.Name, "Item");
        code.Block($"foreach (var {item} in {items})", () => body(item));
    }

    public string ToCell(string value, TypeShape type, ValueKind needs) => type switch
    {
        { Kind: ValueKind.Enum } when needs != ValueKind.Integer => $"{NameFunction(type)}({value})",
        { Kind: ValueKind.Enum } or { Access: Access.WidenToLong } => $"(long?){value}",
        { Access: Access.Format } => $"steps.Read({value})",
        { Access: Access.UriText } => $"{value}?.OriginalString",
        { Access: Access.FromObject } => $"{CSharp.Cell}.FromObject({value})",
        _ => value,
    };

    // Annotations are not trusted: deserializers and ORMs leave nulls where the type promises none.
    private string Reach(BoundColumn column) => (column.Collection is null ? "row" : _itemOf[column.Collection])
        + string.Concat(column.Path.Select((hop, index) => (hop.Owner.CanBeNull && (index > 0 || column.Collection is not null) ? "?." : ".") + hop.Member.Identifier));

    private string NameFunction(TypeShape type) => declarations.Function(type.FullName, "NameOf " + type.Name, (writer, name) =>
    {
        writer.Open($"static string? {name}({type.FullName}? value) => value switch");
        foreach (var member in type.Members)
        {
            writer.Line($"{type.FullName}.{member.Identifier} => {CSharp.Text(member.Text)},");
        }

        writer.Line("_ => value?.ToString(),");
        writer.Close("};");
    });
}
