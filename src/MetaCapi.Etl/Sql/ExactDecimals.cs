using System.Text.Json;
using System.Text.Json.Nodes;
using MetaCapi.Formats;

namespace MetaCapi.Etl.Sql;

/// <summary>Rewrites the two things in a query by which a <c>DECIMAL</c>'s type would change a value. Any other query is left as it was written.</summary>
internal sealed class ExactDecimals
{
    // DuckDB pads a decimal's text to the type's scale, which would make 'order-7.000000000000000000' of an id.
    private const string PlainText = """
        CREATE MACRO metacapi_text(x) AS
        CASE WHEN typeof(x) LIKE 'DECIMAL%' AND contains(x::VARCHAR, '.') THEN rtrim(rtrim(x::VARCHAR, '0'), '.') ELSE x::VARCHAR END
        """;

    /// <summary>A widened value can make the next one too narrow, so the plan is checked again.</summary>
    private const int MostPasses = 4;

    private const ulong Nowhere = ulong.MaxValue;

    private static readonly JsonSerializerOptions Deep = new() { MaxDepth = SqlTree.Depth };

    private readonly DuckDbSession _session;
    private readonly IReadOnlyDictionary<string, object?> _parameters;

    /// <param name="session">It has the query's tables.</param>
    /// <param name="sql">A query that binds.</param>
    /// <param name="parameters">The values of its parameters.</param>
    public ExactDecimals(DuckDbSession session, string sql, IReadOnlyDictionary<string, object?> parameters) =>
        (_session, Sql, _parameters) = (session, sql, parameters);

    public string Sql { get; private set; }

    /// <summary>Has the values of these columns turn into text without the zeros that their type adds.</summary>
    public void TrimTextOf(IReadOnlySet<string> columns)
    {
        var tree = SqlTree.Parse(_session, Sql);
        var aliases = new Aliases(tree);
        List<JsonNode> padded = [.. tree.Nodes().SelectMany(TextOperands).Where(operand => aliases.ComesFrom(operand, columns.Contains))];
        if (padded.Count > 0)
        {
            _session.Execute(PlainText);
            Wrap(tree, padded, "metacapi_text(NULL)");
        }
    }

    /// <summary>
    /// Where <c>coalesce</c>, <c>CASE</c> or <c>UNION</c> would need over 38 digits, DuckDB gives up those after the point: beside a rounded
    /// sum, 19.49 becomes 19. This finds such casts in the plan, and gives the wider operand room for the fraction. False if one is left.
    /// </summary>
    public bool TryKeepFractions()
    {
        if (!Plan().Exists(Narrows))
        {
            return true;
        }

        // The plan does not say where a sum or a cast that changes nothing was written, but it does for a plus sign before it.
        var (original, marked) = (Sql, SqlTree.Parse(_session, Sql));
        Wrap(marked, [.. marked.Nodes().Where(node => node.Operation() == "sum" || (IsCast(node) && node["cast_type"].IsNumberType()))], "+NULL");
        for (var pass = 0; pass < MostPasses; pass++)
        {
            // Nodes are matched by their place in the text, so a parameter takes as much room as its stand-in.
            var (plan, tree) = (Plan(), SqlTree.Parse(_session, SqlParameters.Replace(Sql, name => $"${name}".PadRight(StandInFor(name).Length))));
            var written = tree.Nodes().Where(node => node.Text("class") is "FUNCTION" or "CAST" && LocationOf(node) != Nowhere).ToLookup(LocationOf);

            // A cast that DuckDB adds has the place of its operand, or none.
            if (plan.Find(node => Narrows(node) && !written[LocationOf(node)].Any(IsCast)) is not { } lossy)
            {
                Sql = pass == 0 ? original : Sql;
                return true;
            }

            // The plan has a group once, however often it is written. What becomes text keeps its places.
            var shapes = plan.Where(node => node.Text("type") == "BOUND_FUNCTION" && WideScaleOf(node) == WideScaleOf(lossy))
                .SelectMany(node => written[LocationOf(node)].Where(own => own.Operation() == node.Text("name"))).Select(ShapeOf).ToHashSet();
            var operands = written.SelectMany(nodes => nodes).Where(node => shapes.Contains(ShapeOf(node))).Except(tree.Nodes().SelectMany(TextOperands));
            Wrap(tree, [.. operands], $"NULL::DECIMAL({SqlType.MostDigits}, {Math.Min(ScaleOf(lossy["child"])!.Value, SqlType.WidestScale)})");
        }

        return false;
    }

    private static IEnumerable<JsonNode> TextOperands(JsonNode node) => node.Operation() switch
    {
        "||" or "concat" or "concat_ws" or "string_agg" => node.Items("children"),
        "OPERATOR_CAST" when node["cast_type"].Text("id") == "VARCHAR" => [node["child"]!],
        _ => [],
    };

    private static ulong LocationOf(JsonNode node) => (ulong?)node["query_location"] ?? Nowhere;

    private static string ShapeOf(JsonNode expression)
    {
        var copy = expression.DeepClone();
        foreach (var node in copy.Nodes())
        {
            node.Remove("query_location");
            node.Remove("alias");
        }

        return copy.ToJsonString(Deep);
    }

    private static int? ScaleOf(JsonNode? bound) =>
        bound?["return_type"].Text("id") == "DECIMAL" ? (int?)bound!["return_type"]!["type_info"]?["scale"] ?? 0 : null;

    private static int? WideScaleOf(JsonNode bound) =>
        ScaleOf(bound) is { } scale && (int?)bound["return_type"]!["type_info"]?["width"] == SqlType.MostDigits ? scale : null;

    private static bool IsCast(JsonNode? node) => node.Text("type") == "OPERATOR_CAST";

    private static bool Narrows(JsonNode bound) =>
        IsCast(bound) && WideScaleOf(bound) is < SqlType.WidestScale and int scale && ScaleOf(bound["child"]) > scale;

    // A plan needs values for parameters. Only a whole number can change a type, as in round(total, $places).
    private string StandInFor(string parameter) =>
        _parameters.GetValueOrDefault(parameter) is { } value and (long or int) ? FormattableString.Invariant($"({value})") : "NULL";

    private List<JsonObject> Plan()
    {
        var withValues = SqlParameters.Replace(Sql, name => StandInFor(name).PadRight(name.Length + 1));
        return SqlTree.JsonOf(_session, "json_serialize_plan", withValues).Nodes();
    }

    /// <summary>Puts each operand in the place of the <c>NULL</c> in <paramref name="template"/>.</summary>
    private void Wrap(JsonNode tree, List<JsonNode> operands, string template)
    {
        var model = SqlTree.Parse(_session, $"SELECT {template}").Nodes().Find(node => node.IsQuery()).Items("select_list")[0];
        foreach (var operand in operands)
        {
            var wrapper = model.DeepClone();
            (wrapper["alias"], operand["alias"]) = (operand.Text("alias"), "");
            Replace(operand, wrapper);
            Replace(wrapper["child"] ?? wrapper.Items("children")[0], operand);
        }

        Sql = SqlTree.Call(_session, "json_deserialize_sql", tree.ToJsonString(Deep));
    }

    private static void Replace(JsonNode old, JsonNode replacement)
    {
        if (old.Parent is JsonArray items)
        {
            items[old.GetElementIndex()] = replacement;
        }
        else
        {
            old.Parent![old.GetPropertyName()] = replacement;
        }
    }
}
