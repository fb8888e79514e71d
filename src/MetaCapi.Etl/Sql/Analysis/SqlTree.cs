using System.Text.Json;
using System.Text.Json.Nodes;
using MetaCapi.Formats;

namespace MetaCapi.Etl.Sql;

/// <summary>Reads the JSON in which DuckDB gives a parsed query or a plan.</summary>
internal static class SqlTree
{
    public const int Depth = 4096;

    /// <summary>The statements, or the parser's error.</summary>
    public static JsonNode Parse(DuckDbSession session, string sql) => JsonOf(session, "json_serialize_sql", sql);

    public static JsonNode JsonOf(DuckDbSession session, string function, string sql) =>
        JsonNode.Parse(Call(session, function, sql), null, new JsonDocumentOptions { MaxDepth = Depth })!;

    public static string Call(DuckDbSession session, string function, string text) =>
        session.Rows($"SELECT {function}($text::VARCHAR)::VARCHAR", new Dictionary<string, object?> { ["text"] = text }, row => row.GetString(0))[0];

    public static string? Text(this JsonNode? node, string key) => node?[key] is JsonValue value && value.TryGetValue(out string? text) ? text : null;

    public static bool Flag(this JsonNode node, string key) => node[key]?.GetValueKind() == JsonValueKind.True;

    public static IReadOnlyList<JsonNode> Items(this JsonNode? node, string key) => node?[key] is JsonArray items ? [.. items.OfType<JsonNode>()] : [];

    public static string? Table(this JsonNode node) => node.Text("type") == "BASE_TABLE" ? node.Text("table_name") : null;

    /// <summary>The parts of a column's name, such as <c>o</c> and <c>total</c>; none for any other expression.</summary>
    public static string[] NameParts(this JsonNode node) => [.. node.Items("column_names").Select(part => (string)part!)];

    /// <summary>A function's or an operator's name, or else the kind of expression.</summary>
    public static string? Operation(this JsonNode node) => node.Text("function_name") ?? node.Text("type");

    public static bool IsQuery(this JsonNode node) => node is JsonObject members && members.ContainsKey("cte_map");

    public static bool IsNumberType(this JsonNode? type) =>
        type.Text("id") is "DECIMAL" or "DOUBLE" or "FLOAT" or "TINYINT" or "SMALLINT" or "INTEGER" or "BIGINT" or "UBIGINT" or "HUGEINT";

    /// <summary>The nearest objects below a node, but for those under the keys in <paramref name="skip"/>.</summary>
    public static IEnumerable<JsonObject> Children(this JsonNode? node, params string[] skip)
    {
        var below = node switch
        {
            JsonObject members => members.Where(member => !skip.Contains(member.Key)).Select(member => member.Value),
            JsonArray items => items,
            _ => [],
        };
        return below.SelectMany(child => child is JsonObject found ? [found] : child.Children(skip));
    }

    /// <summary>All objects of a tree, but for those under the keys in <paramref name="skip"/>.</summary>
    public static List<JsonObject> Nodes(this JsonNode? root, params string[] skip)
    {
        List<JsonObject> nodes = root is JsonObject own ? [own] : [.. root.Children(skip)];
        for (var i = 0; i < nodes.Count; i++)
        {
            nodes.AddRange(nodes[i].Children(skip));
        }

        return nodes;
    }
}
