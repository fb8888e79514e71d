using System.Text.Json;
using MetaCapi.Formats;

namespace MetaCapi.Etl;

/// <summary>What DuckDB's parser says of a query before any table exists.</summary>
internal sealed class SqlOutline
{
    // The second part lists the built-in macros that wrap an aggregate.
    private const string Aggregates = """
        SELECT function_name FROM duckdb_functions() WHERE function_type = 'aggregate'
        UNION SELECT unnest(['geomean', 'geometric_mean', 'wavg', 'weighted_avg', 'json_group_array', 'json_group_object', 'json_group_structure'])
        """;

    private static readonly Lazy<HashSet<string>> AggregateNames = new(ListAggregates);

    private readonly JsonElement _query;

    private SqlOutline(JsonElement query)
    {
        _query = query;
        var nodes = Nodes(query);

        // A WITH name hides a table only after its own definition, so 'WITH orders AS (FROM orders)' reads both.
        var ownNames = nodes.Where(node => node.TryGetProperty("cte_map", out _))
            .SelectMany(node => node.GetProperty("cte_map").GetProperty("map").EnumerateArray().Select(entry => Text(entry, "key")!));
        Mentioned = [.. nodes.Select(TableOf).OfType<string>()];
        Tables = [.. Mentioned.Except(ownNames, StringComparer.OrdinalIgnoreCase)];
        Parameters = [.. nodes.Where(node => Text(node, "class") == "PARAMETER").Select(node => Text(node, "identifier")!).Distinct(StringComparer.OrdinalIgnoreCase)];
    }

    /// <summary>The tables that must exist.</summary>
    public IReadOnlyList<string> Tables { get; }

    /// <summary>The names after <c>$</c>.</summary>
    public IReadOnlyList<string> Parameters { get; }

    /// <summary>Null only when it is plain that each row of <c>input</c> gives its results regardless of the others.</summary>
    public string? WhyItNeedsAllRows => Mentioned.Count(IsInput) == 1 ? Obstacle(_query) : "it does not read input exactly once";

    private IReadOnlyList<string> Mentioned { get; }

    public static SqlOutline Of(string sql)
    {
        using var session = new DuckDbSession();
        using var command = session.CreateCommand("SELECT json_serialize_sql($sql::VARCHAR)::VARCHAR", new Dictionary<string, object?> { ["sql"] = sql });
        var tree = JsonElement.Parse((string)command.ExecuteScalar()!, new JsonDocumentOptions { MaxDepth = 4096 });
        if (Text(tree, "error_type") == "parser")
        {
            throw TransformMistake.Of(JobProblems.BadSql, $"The SQL is not valid: {Text(tree, "error_message")}.");
        }

        return tree.TryGetProperty("statements", out var statements) && statements.GetArrayLength() == 1
            ? new SqlOutline(statements[0].GetProperty("node"))
            : throw TransformMistake.Of(JobProblems.BadSql, "The SQL must be one SELECT. A PIVOT in it must list its values with IN.");
    }

    public bool Reads(string table) => Mentioned.Contains(table, StringComparer.OrdinalIgnoreCase);

    private static string? Obstacle(JsonElement query)
    {
        if (Text(query, "type") != "SELECT_NODE")
        {
            return "it combines queries";
        }

        var expressions = Nodes(query, skip: ["from_table", "cte_map", "subquery"]);
        return query.GetProperty("group_sets").GetArrayLength() > 0 || Text(query, "aggregate_handling") != "STANDARD_HANDLING"
                || expressions.Exists(node => Text(node, "class") == "FUNCTION" && AggregateNames.Value.Contains(Text(node, "function_name")!)) ? "it aggregates"
            : expressions.Exists(node => Text(node, "class") == "WINDOW") ? "it has a window function"
            : query.GetProperty("modifiers").EnumerateArray().Any(modifier => Text(modifier, "type") != "ORDER_MODIFIER") ? "it has DISTINCT or LIMIT"
            : IsSampled(query) ? "it takes a sample"
            : ObstacleIn(query.GetProperty("from_table"));
    }

    private static string? ObstacleIn(JsonElement from)
    {
        const string Indirect = "input is not on the left of inner or left joins in its FROM";
        if (IsSampled(from))
        {
            return "it takes a sample";
        }

        switch (Text(from, "type"))
        {
            case "SUBQUERY":
                return Obstacle(from.GetProperty("subquery").GetProperty("node"));
            case "JOIN" when Text(from, "ref_type") != "POSITIONAL":
                var isOnLeft = Nodes(from.GetProperty("left")).Select(TableOf).Any(IsInput);
                var isSafe = isOnLeft
                    ? Text(from, "join_type") is "INNER" or "LEFT" or "SEMI" or "ANTI"
                    : Text(from, "join_type") == "INNER" && Text(from, "ref_type") != "ASOF";
                return isSafe ? ObstacleIn(from.GetProperty(isOnLeft ? "left" : "right")) : Indirect;
            default:
                return IsInput(TableOf(from)) ? null : Indirect;
        }
    }

    private static bool IsSampled(JsonElement node) => node.TryGetProperty("sample", out var sample) && sample.ValueKind != JsonValueKind.Null;

    private static bool IsInput(string? table) => TransformCode.Input.Equals(table, StringComparison.OrdinalIgnoreCase);

    private static string? TableOf(JsonElement node) => Text(node, "type") == "BASE_TABLE" ? Text(node, "table_name") : null;

    private static string? Text(JsonElement node, string key) =>
        node.TryGetProperty(key, out var value) && value.ValueKind == JsonValueKind.String ? value.GetString() : null;

    /// <summary>All objects of a tree, but for those under the keys in <paramref name="skip"/>.</summary>
    private static List<JsonElement> Nodes(JsonElement root, string[]? skip = null)
    {
        var nodes = new List<JsonElement>();
        var waiting = new Queue<JsonElement>([root]);
        while (waiting.TryDequeue(out var node))
        {
            IEnumerable<JsonElement> children = node.ValueKind == JsonValueKind.Array ? node.EnumerateArray() : [];
            if (node.ValueKind == JsonValueKind.Object)
            {
                nodes.Add(node);
                children = node.EnumerateObject().Where(member => skip?.Contains(member.Name) != true).Select(member => member.Value);
            }

            foreach (var child in children)
            {
                waiting.Enqueue(child);
            }
        }

        return nodes;
    }

    private static HashSet<string> ListAggregates()
    {
        using var session = new DuckDbSession();
        return session.Rows(Aggregates, null, row => row.GetString(0)).ToHashSet(StringComparer.OrdinalIgnoreCase);
    }
}
