using System.Text.Json.Nodes;
using MetaCapi.Formats;
using MetaCapi.Jobs.Results;
using MetaCapi.Jobs.Transforms;

namespace MetaCapi.Etl.Sql;

/// <summary>What DuckDB's parser says of a query before any table exists. It is all worked out at once, so runs can share it.</summary>
internal sealed class SqlOutline
{
    private readonly IReadOnlyList<string> _mentioned;
    private readonly JsonNode _query;

    private SqlOutline(JsonNode query)
    {
        _query = query;
        var nodes = query.Nodes();

        // A WITH name hides a table only after its own definition, so 'WITH orders AS (FROM orders)' reads both.
        var ownNames = nodes.SelectMany(node => node["cte_map"].Items("map")).Select(entry => entry.Text("key")!);
        _mentioned = [.. nodes.Select(SqlTree.Table).OfType<string>()];
        Tables = [.. _mentioned.Except(ownNames, StringComparer.OrdinalIgnoreCase)];
        var parameters = nodes.Where(node => node.Text("class") == "PARAMETER").Select(node => node.Text("identifier")!);
        Parameters = [.. parameters.Distinct(StringComparer.OrdinalIgnoreCase)];
        WhyItNeedsAllRows = _mentioned.Count(IsInput) == 1 ? Obstacle(query) : "it does not read input exactly once";
        Flow = new InputFlow(query, watermark: null);
        Excluders = Exclusions.TablesOf(query).Where(table => !IsInput(table)).ToHashSet(StringComparer.OrdinalIgnoreCase);
        Uses = new ColumnUses(query);
    }

    /// <summary>The tables that must exist.</summary>
    public IReadOnlyList<string> Tables { get; }

    /// <summary>The names after <c>$</c>.</summary>
    public IReadOnlyList<string> Parameters { get; }

    /// <summary>Null only when it is plain that each row of <c>input</c> gives its results regardless of the others.</summary>
    public string? WhyItNeedsAllRows { get; }

    public InputFlow Flow { get; }

    /// <summary>The other tables by which it leaves rows out.</summary>
    public IReadOnlySet<string> Excluders { get; }

    public ColumnUses Uses { get; }

    public static SqlOutline Of(string sql)
    {
        using var session = new DuckDbSession();
        var tree = SqlTree.Parse(session, sql);
        if (tree.Text("error_type") == "parser")
        {
            throw TransformMistake.Of(JobProblems.BadSql, $"The SQL is not valid: {tree.Text("error_message")}.");
        }

        return tree.Items("statements") is [var only]
            ? new SqlOutline(only["node"]!)
            : throw TransformMistake.Of(JobProblems.BadSql, "The SQL must be one SELECT. A PIVOT in it must list its values with IN.");
    }

    /// <summary>Only the reading of a job asks for this, before any run shares the outline.</summary>
    public InputFlow FlowAfter(string watermark) => new(_query, watermark);

    public bool Reads(string table) => _mentioned.Contains(table, StringComparer.OrdinalIgnoreCase);

    private static string? Obstacle(JsonNode query)
    {
        if (query.Text("type") != "SELECT_NODE")
        {
            return "it combines queries";
        }

        if (InputFlow.WhyItGathersRows(query) is { } reason)
        {
            return reason;
        }

        if (query.Items("modifiers").Any(modifier => modifier.Text("type") != "ORDER_MODIFIER"))
        {
            return "it has DISTINCT or LIMIT";
        }

        return query["sample"] is null ? ObstacleIn(query["from_table"]!) : InputFlow.TakesSample;
    }

    private static string? ObstacleIn(JsonNode from)
    {
        const string Indirect = "input is not on the left of inner or left joins in its FROM";
        if (from["sample"] is not null)
        {
            return InputFlow.TakesSample;
        }

        switch (from.Text("type"))
        {
            case "SUBQUERY":
                return Obstacle(from["subquery"]!["node"]!);
            case "JOIN" when from.Text("ref_type") != "POSITIONAL":
                var isOnLeft = from["left"].Nodes().Select(SqlTree.Table).Any(IsInput);
                var isSafe = isOnLeft
                    ? from.Text("join_type") is "INNER" or "LEFT" or "SEMI" or "ANTI"
                    : from.Text("join_type") == "INNER" && from.Text("ref_type") != "ASOF";
                return isSafe ? ObstacleIn(from[isOnLeft ? "left" : "right"]!) : Indirect;
            default:
                return IsInput(from.Table()) ? null : Indirect;
        }
    }

    private static bool IsInput(string? table) => TransformCode.Input.Equals(table, StringComparison.OrdinalIgnoreCase);
}
