using System.Text.Json.Nodes;

namespace MetaCapi.Etl.Sql;

/// <summary>
/// Recognizes the ways to keep only each key's latest row. By the watermark's column, the latest of the new rows is the latest of all,
/// so such a query is right although it sees only those.
/// </summary>
internal sealed class LatestRows(JsonNode query, string? watermark)
{
    public bool AreKeptByWindow(JsonNode window)
    {
        if (window.Text("type") != "WINDOW_ROW_NUMBER" || window.Items("partitions").Count == 0 || !StartsWithLatest(window.Items("orders")))
        {
            return false;
        }

        List<JsonNode> uses = [.. query.Nodes().Where(node => node.NameParts() is [.., var name] && IsSame(name, window.Text("alias")))];
        return IsComparedWithOne(window) || (uses.Count > 0 && uses.TrueForAll(IsComparedWithOne));
    }

    /// <param name="keys">Those of its <c>DISTINCT ON</c>.</param>
    /// <param name="select">The query that has it.</param>
    public bool AreKeptByDistinct(IReadOnlyList<JsonNode> keys, JsonNode select)
    {
        var orders = select.Items("modifiers").SelectMany(modifier => modifier.Items("orders"));
        return StartsWithLatest(orders.SkipWhile(order => keys.Any(key => IsColumn(order["expression"]!, key.NameParts().LastOrDefault()))));
    }

    private static bool IsSame(string name, string? other) => name.Equals(other, StringComparison.OrdinalIgnoreCase);

    private static bool IsColumn(JsonNode expression, string? name) => expression.Text("class") == "CAST"
        ? IsColumn(expression["child"]!, name)
        : expression.NameParts() is [.., var last] && IsSame(last, name);

    private static bool IsComparedWithOne(JsonNode node) => node.Parent is JsonObject comparison && comparison.Text("type") == "COMPARE_EQUAL"
        && comparison.Children().Any(side => side.Text("class") == "CONSTANT" && side["value"]!["value"]?.ToJsonString() == "1");

    private bool StartsWithLatest(IEnumerable<JsonNode> orders) =>
        orders.FirstOrDefault() is { } first && first.Text("type") == "DESCENDING" && IsColumn(first["expression"]!, watermark);
}
