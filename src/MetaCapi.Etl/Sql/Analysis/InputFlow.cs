using System.Collections.Immutable;
using System.Text.Json.Nodes;
using MetaCapi.Formats;
using MetaCapi.Jobs.Transforms;

namespace MetaCapi.Etl.Sql;

/// <summary>Follows the rows of <c>input</c> through a query, to tell what would go wrong if each run saw only the new ones.</summary>
internal sealed class InputFlow
{
    public const string TakesSample = "it takes a sample";

    private const string PairsRows = "it compares rows of input with each other";

    // The second part lists the built-in macros that wrap an aggregate.
    private const string Aggregates = """
        SELECT function_name FROM duckdb_functions() WHERE function_type = 'aggregate'
        UNION SELECT unnest(['geomean', 'geometric_mean', 'wavg', 'weighted_avg', 'json_group_array', 'json_group_object', 'json_group_structure'])
        """;

    private static readonly Lazy<HashSet<string>> AggregateNames = new(ListAggregates);

    private readonly LatestRows _latest;

    public InputFlow(JsonNode query, string? watermark)
    {
        _latest = new LatestRows(query, watermark);
        FollowQuery(query, ImmutableDictionary.Create<string, Origins>(StringComparer.OrdinalIgnoreCase));
    }

    /// <summary>Where the rows of a part of the query come from.</summary>
    [Flags]
    private enum Origins
    {
        None = 0,
        Input = 1,
        OtherTable = 2,
    }

    /// <summary>How the query combines or cuts rows of <c>input</c>; null if it does not.</summary>
    public string? WhyItCombinesRows { get; private set; }

    /// <summary>Whether what a row of <c>input</c> gives depends on the rows of another table.</summary>
    public bool LooksUpRows { get; private set; }

    /// <summary>How one <c>SELECT</c> calculates over several rows of its <c>FROM</c>; null if it does not.</summary>
    public static string? WhyItGathersRows(JsonNode select, LatestRows? allowed = null)
    {
        var expressions = select.Nodes("from_table", "cte_map", "subquery");
        if (select.Items("group_sets").Count > 0 || select.Text("aggregate_handling") != "STANDARD_HANDLING" || expressions.Exists(IsAggregate))
        {
            return "it aggregates";
        }

        return expressions.Exists(node => node.Text("class") == "WINDOW" && allowed?.AreKeptByWindow(node) != true) ? "it has a window function" : null;
    }

    private static bool IsAggregate(JsonNode node) => node.Text("class") == "FUNCTION" && AggregateNames.Value.Contains(node.Text("function_name")!);

    private static HashSet<string> ListAggregates()
    {
        using var session = new DuckDbSession();
        return session.Rows(Aggregates, null, row => row.GetString(0)).ToHashSet(StringComparer.OrdinalIgnoreCase);
    }

    private string? WhyItCutsRows(JsonNode modifier, JsonNode query) => modifier.Text("type") switch
    {
        "ORDER_MODIFIER" => null,
        "DISTINCT_MODIFIER" => modifier.Items("distinct_on_targets") is [_, ..] keys && !_latest.AreKeptByDistinct(keys, query) ? "it has DISTINCT ON" : null,
        _ => "it has LIMIT or OFFSET",
    };

    private Origins FollowQuery(JsonNode query, ImmutableDictionary<string, Origins> named)
    {
        foreach (var entry in query["cte_map"].Items("map"))
        {
            named = named.SetItem(entry.Text("key")!, Follow(entry["value"], named));
        }

        var origins = query.Text("type") == "SELECT_NODE" ? FollowSelect(query, named) : FollowSetOperation(query, named);
        Blame(origins, query.Items("modifiers").Select(modifier => WhyItCutsRows(modifier, query)).FirstOrDefault(reason => reason is not null));
        Blame(origins, query["sample"] is null ? null : TakesSample);
        return origins;
    }

    private Origins FollowSelect(JsonNode select, ImmutableDictionary<string, Origins> named)
    {
        var from = Follow(select["from_table"], named);
        Blame(from, WhyItGathersRows(select, _latest));
        return Pair(from, FollowAll(select.Children("from_table", "cte_map"), named));
    }

    private Origins FollowSetOperation(JsonNode query, ImmutableDictionary<string, Origins> named)
    {
        // The second half of a recursive query reads its own rows.
        named = query.Text("cte_name") is { } own ? named.SetItem(own, Origins.None) : named;
        return query.Text("setop_type") is "EXCEPT" or "INTERSECT"
            ? query.Children("cte_map").Select(part => Follow(part, named)).Aggregate(Origins.None, Pair)
            : FollowAll(query.Children("cte_map"), named);
    }

    private Origins Follow(JsonNode? node, ImmutableDictionary<string, Origins> named)
    {
        if (node is null || node.IsQuery())
        {
            return node is null ? Origins.None : FollowQuery(node, named);
        }

        var origins = node.Table() switch
        {
            { } table when named.TryGetValue(table, out var known) => known,
            { } table => TransformCode.Input.Equals(table, StringComparison.OrdinalIgnoreCase) ? Origins.Input : Origins.OtherTable,
            null when node.Text("type") == "JOIN" => node.Children().Select(part => Follow(part, named)).Aggregate(Origins.None, Pair),
            null => FollowAll(node.Children(), named),
        };
        Blame(origins, node["sample"] is null ? null : TakesSample);
        Blame(origins, node.Items("aggregates").Count > 0 || node.Text("type") == "SHOW_REF" ? "it aggregates" : null);
        Blame(origins, node.Text("ref_type") == "POSITIONAL" ? "it joins rows by their position" : null);
        return origins;
    }

    private Origins FollowAll(IEnumerable<JsonNode> nodes, ImmutableDictionary<string, Origins> named) =>
        nodes.Aggregate(Origins.None, (all, node) => all | Follow(node, named));

    /// <summary>For two parts whose rows are matched with each other.</summary>
    private Origins Pair(Origins left, Origins right)
    {
        Blame(left & right, PairsRows);
        LooksUpRows |= left != Origins.None && right != Origins.None && (left | right) == (Origins.Input | Origins.OtherTable);
        return left | right;
    }

    private void Blame(Origins origins, string? reason) => WhyItCombinesRows ??= origins.HasFlag(Origins.Input) ? reason : null;
}
