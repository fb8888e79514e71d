using MetaCapi.Compiler.Binding;
using MetaCapi.Compiler.Model;

namespace MetaCapi.Compiler.Plan;

/// <summary>Plans the reading of columns, and the loops whose items they are read from.</summary>
internal sealed class ColumnPlanner(BoundMapping bound)
{
    private readonly Dictionary<Column, Variable> _itemOf = [];

    public PlanValue Read(Column column, ValueKind needs)
    {
        var found = bound.Columns[column];
        PlanValue cell = found switch
        {
            { Type: { } type } => new TypedCell(PathOf(column), type, AsNumber: needs == ValueKind.Integer),
            { Collection: { } collection } => new VariableCell(_itemOf[collection]),
            _ => new ColumnCell(column.Name),
        };
        return found.JsonPath.Aggregate(cell, (owner, name) => RuntimeStep.Member.Call(owner, new Fixed(name)));
    }

    /// <summary>Reads the current item of a typed collection of plain values.</summary>
    public PlanValue ReadItem(Column collection, ValueKind needs) =>
        new TypedCell(new MemberPath(_itemOf[collection], []), bound.ItemOf(collection), AsNumber: needs == ValueKind.Integer);

    public MemberPath PathOf(Column column) =>
        new(bound.Columns[column].Collection is { } collection ? _itemOf[collection] : null, bound.Columns[column].Path);

    public Statement ForEachTyped(Column collection, Func<Variable, List<Statement>> body)
    {
        var item = _itemOf[collection] = new Variable(collection.Name, "Item");
        return new ForEachTyped(item, new Variable(collection.Name, "List"), PathOf(collection), bound.Columns[collection].Type!.Access, body(item));
    }

    public Statement ForEachCell(Column collection, PlanValue items, Func<Variable, List<Statement>> body)
    {
        var item = _itemOf[collection] = new Variable(collection.Name, "Item");
        return new ForEachCell(item, items, body(item));
    }
}
