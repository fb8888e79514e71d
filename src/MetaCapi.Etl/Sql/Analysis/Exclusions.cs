using System.Text.Json.Nodes;

namespace MetaCapi.Etl.Sql;

/// <summary>Finds the tables by which a query leaves rows out, such as a list of opt-outs. If one lacks a row, the query gives a row too many.</summary>
internal static class Exclusions
{
    public static HashSet<string> TablesOf(JsonNode query)
    {
        var nodes = query.Nodes();
        var definitions = nodes.SelectMany(node => node["cte_map"].Items("map")).ToLookup(entry => entry.Text("key")!, StringComparer.OrdinalIgnoreCase);
        var tables = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        var parts = new Queue<JsonNode?>(nodes.SelectMany(ExcludingPartsOf));
        while (parts.TryDequeue(out var part))
        {
            foreach (var definition in part.Nodes().Select(SqlTree.Table).OfType<string>().Where(tables.Add).SelectMany(name => definitions[name]))
            {
                parts.Enqueue(definition);
            }
        }

        return tables;
    }

    private static IEnumerable<JsonNode?> ExcludingPartsOf(JsonNode node)
    {
        if (node.Text("join_type") == "ANTI" || node.Text("setop_type") == "EXCEPT")
        {
            return [node["right"]];
        }

        if (node.Text("type") == "OPERATOR_NOT")
        {
            return [node];
        }

        // A filter may ask for the lack of a match: in what a subquery counts, or in the nulls of an outer join.
        var filter = node["where_clause"].Nodes();
        var outerJoins = filter.Exists(AcceptsNull) ? node["from_table"].Nodes() : [];
        return [.. filter.Where(part => part.Text("subquery_type") == "SCALAR"), .. outerJoins.SelectMany(OptionalSidesOf)];
    }

    private static bool AcceptsNull(JsonNode expression) =>
        expression.Operation() is "OPERATOR_IS_NULL" or "OPERATOR_COALESCE" or "COMPARE_DISTINCT_FROM" or "COMPARE_NOT_DISTINCT_FROM" or "CASE_EXPR";

    private static JsonNode?[] OptionalSidesOf(JsonNode join) => join.Text("join_type") switch
    {
        "LEFT" => [join["right"]],
        "RIGHT" => [join["left"]],
        "FULL" or "OUTER" => [join],
        _ => [],
    };
}
