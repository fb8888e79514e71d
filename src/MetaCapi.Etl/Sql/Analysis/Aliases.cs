using System.Collections.Immutable;
using System.Text.Json.Nodes;

namespace MetaCapi.Etl.Sql;

/// <summary>The names that a query gives to expressions, and what can be told of a value by following them back to the tables' columns.</summary>
internal sealed class Aliases
{
    /// <summary>A literal such as 1.19 adds too few digits to a product to count as a factor.</summary>
    private const int ShortFraction = 2;

    private static readonly ImmutableHashSet<string> NoNames = ImmutableHashSet.Create<string>(StringComparer.OrdinalIgnoreCase);

    private readonly ILookup<string, JsonNode> _definitions;

    public Aliases(JsonNode query)
    {
        var nodes = query.Nodes();
        var selected = nodes.SelectMany(node => node.Items("select_list")).Select(item => (Name: item.Text("alias")!, Value: item));
        var replaced = nodes.SelectMany(node => node.Items("replace_list")).Select(item => (Name: item.Text("key")!, Value: item["value"]!));
        var renamed = nodes.SelectMany(node => node.Items("rename_list")).Select(item =>
            (Name: item.Text("value")!, Value: (JsonNode)new JsonObject { ["column_names"] = new JsonArray(item["key"].Text("column")) }));
        _definitions = selected.Concat(replaced).Concat(renamed).Where(item => item.Name.Length > 0)
            .ToLookup(item => item.Name, item => item.Value, StringComparer.OrdinalIgnoreCase);
    }

    public IEnumerable<string> Names => _definitions.Select(definitions => definitions.Key);

    /// <summary>What an item of a select list is called, if it has a plain name.</summary>
    public static string? NameOf(JsonNode item) => item.Text("alias") is { Length: > 0 } alias ? alias : item.NameParts().LastOrDefault();

    /// <summary>Whether the operation makes a decimal of decimals.</summary>
    public static bool IsArithmetic(string? operation) =>
        operation is "+" or "-" or "*" or "%" or "sum" or "abs" or "round" or "floor" or "ceil" or "trunc" or "min" or "max" or "greatest" or "least";

    /// <summary>Whether the operation gives one of its operands.</summary>
    public static bool IsChoice(string? operation) =>
        operation is "OPERATOR_COALESCE" or "CASE_EXPR" or "nullif" or "any_value" or "first" or "last" or "lag" or "lead" or "first_value" or "last_value";

    /// <summary>The column of which a name is only another name; null if something is calculated on the way.</summary>
    public string? OriginOf(string name) => OriginOf(name, NoNames);

    /// <summary>How many columns are multiplied to give a value. Their digits after the point add up.</summary>
    public int FactorsOf(JsonNode expression) => FactorsOf(expression, NoNames);

    /// <summary>Whether a value is one of these columns', or calculated from one and not rounded.</summary>
    public bool ComesFrom(JsonNode expression, Predicate<string> isColumn) => ComesFrom(expression, isColumn, NoNames);

    private static IEnumerable<JsonNode> Operands(JsonNode expression) => expression.Items("children")
        .Concat(expression.Items("case_checks").Select(check => check["then_expr"])).Append(expression["else_expr"]).OfType<JsonNode>();

    // A name inside its own definition is the column that it hides.
    private IEnumerable<JsonNode> DefinitionsOf(string name, ImmutableHashSet<string> inside) => inside.Contains(name) ? [] : _definitions[name];

    private string? OriginOf(string name, ImmutableHashSet<string> inside)
    {
        var origins = DefinitionsOf(name, inside).Select(value => value.NameParts() is [.., var other] ? OriginOf(other, inside.Add(name)) : null);
        return origins.DefaultIfEmpty(name).Distinct(StringComparer.OrdinalIgnoreCase).ToList() is [var only] ? only : null;
    }

    private int FactorsOf(JsonNode expression, ImmutableHashSet<string> inside)
    {
        if (expression.NameParts() is [.., var name])
        {
            return DefinitionsOf(name, inside).Select(value => FactorsOf(value, inside.Add(name))).Append(1).Max();
        }

        var operands = Operands(expression).Select(operand => FactorsOf(operand, inside));
        return expression.Operation() switch
        {
            "*" => operands.Sum(),
            "VALUE_CONSTANT" => (int?)expression["value"]!["type"]!["type_info"]?["scale"] > ShortFraction ? 1 : 0,
            var operation when IsArithmetic(operation) || IsChoice(operation) => operands.DefaultIfEmpty().Max(),
            _ => 1,
        };
    }

    private bool ComesFrom(JsonNode expression, Predicate<string> isColumn, ImmutableHashSet<string> inside)
    {
        if (expression.NameParts() is [.., var name])
        {
            return DefinitionsOf(name, inside).Select(value => ComesFrom(value, isColumn, inside.Add(name))).DefaultIfEmpty(isColumn(name)).Contains(true);
        }

        return expression.Operation() is var operation and not "round" && (IsArithmetic(operation) || IsChoice(operation))
            && Operands(expression).Any(operand => ComesFrom(operand, isColumn, inside));
    }
}
