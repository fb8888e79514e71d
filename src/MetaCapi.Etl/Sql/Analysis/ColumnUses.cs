using System.Text.Json.Nodes;

namespace MetaCapi.Etl.Sql;

/// <summary>
/// Finds what a query does with each column. It goes by names alone, through aliases, so columns that share a name share their uses.
/// Where names cannot tell, as with <c>COLUMNS(*)</c> or <c>#1</c>, every column counts as read.
/// </summary>
internal sealed class ColumnUses
{
    private static readonly SqlUse Ordered = SqlUse.Read with { NeedsOwnType = true };
    private static readonly SqlUse Matched = SqlUse.Read with { IsMatched = true };
    private static readonly SqlUse Combined = SqlUse.Read with { IsCombined = true };

    private readonly Dictionary<string, SqlUse> _byName = new(StringComparer.OrdinalIgnoreCase);
    private readonly HashSet<string> _tableNames;
    private readonly Aliases _aliases;
    private readonly Dictionary<string, string?> _origins;
    private readonly bool _movesByPosition;
    private SqlUse _ofAll;
    private bool _hasChanged;

    public ColumnUses(JsonNode query)
    {
        var nodes = query.Nodes();
        _aliases = new Aliases(query);
        _origins = _aliases.Names.ToDictionary(name => name, _aliases.OriginOf, StringComparer.OrdinalIgnoreCase);
        var tables = nodes.Where(node => node.ContainsKey("column_name_alias"));
        _tableNames = new(tables.SelectMany(table => new[] { table.Table(), table.Text("alias") }).OfType<string>(), StringComparer.OrdinalIgnoreCase);
        HasStar = nodes.Exists(node => node.Text("class") == "STAR");
        _movesByPosition = nodes.Exists(node => HidesNames(node) || (node.IsQuery() && node.Text("type") != "SELECT_NODE"));
        do
        {
            _hasChanged = false;
            VisitQuery(query, default);
        }
        while (_hasChanged);
    }

    public bool HasStar { get; }

    /// <summary>Every name that may be a column's.</summary>
    public IReadOnlyCollection<string> Names => _byName.Keys;

    public bool Mentions(string column) => _byName.ContainsKey(column);

    public SqlUse Of(string column) => _byName.GetValueOrDefault(column) | _ofAll;

    /// <summary>The table's column whose values a column of the result has unchanged; null if it may have others.</summary>
    public string? OriginOf(string result) => _movesByPosition ? null : _origins.GetValueOrDefault(result, result);

    /// <summary>Whether the node gives a table's values under names that cannot be followed back.</summary>
    private static bool HidesNames(JsonNode node)
    {
        var renames = node.Items("column_name_alias").Count > 0 || node.Items("aliases").Count > 0 || node.Text("type") is "PIVOT" or "SHOW_REF";
        return (renames && node.Nodes().Exists(part => part.Table() is not null)) || node.Text("function_name") is "query" or "query_table";
    }

    /// <summary>The items that name a query's results. For a <c>UNION</c> they are those of its first half.</summary>
    private static IReadOnlyList<JsonNode> ResultsOf(JsonNode query) =>
        query.Children().FirstOrDefault(part => part.IsQuery()) is { } half ? ResultsOf(half) : query.Items("select_list");

    private static bool IsNumber(JsonNode? node) => node.Text("class") == "CONSTANT" && node!["value"]!["type"].IsNumberType();

    /// <summary>Whether an item of <c>ORDER BY</c> or <c>GROUP BY</c> stands for items of the select list by their place.</summary>
    private static bool IsPlace(JsonNode? node) => IsNumber(node) || node.Text("class") == "STAR";

    /// <summary>How a query uses its own results before it gives them.</summary>
    private static SqlUse UseOfResults(JsonNode query)
    {
        var modifiers = query.Items("modifiers");
        if (modifiers.SelectMany(modifier => modifier.Items("orders")).Any(order => IsPlace(order["expression"])))
        {
            return Ordered;
        }

        var isDistinct = modifiers.Any(modifier => modifier.Text("type") == "DISTINCT_MODIFIER" && modifier.Items("distinct_on_targets").All(IsPlace));
        return isDistinct || query.Text("aggregate_handling") == "FORCE_AGGREGATES" || query.Items("group_expressions").Any(IsPlace) ? SqlUse.Read : default;
    }

    /// <param name="query">A <c>SELECT</c>, or several that are joined by <c>UNION</c> or the like.</param>
    /// <param name="results">What is done with all of its results.</param>
    /// <param name="names">For a half of a <c>UNION</c>: the items whose names its results take, by place.</param>
    private void VisitQuery(JsonNode query, SqlUse results, IReadOnlyList<JsonNode>? names = null)
    {
        results |= UseOfResults(query);
        names ??= ResultsOf(query);
        foreach ((var place, var item) in query.Items("select_list").Index())
        {
            string?[] itsNames = [Aliases.NameOf(item), place < names.Count ? Aliases.NameOf(names[place]) : null];
            Visit(item, itsNames.OfType<string>().Aggregate(results, (use, name) => use | Of(name)));
        }

        Visit(query["where_clause"], Ordered);
        foreach (var part in query.Children("select_list", "where_clause"))
        {
            if (part.IsQuery())
            {
                VisitQuery(part, results | Combined, names);
            }
            else
            {
                VisitClause(part);
            }
        }
    }

    private void VisitClause(JsonNode node)
    {
        if (node.IsQuery())
        {
            VisitQuery(node, default);
            return;
        }

        if (node.Text("class") is not null)
        {
            // A bare star in ORDER BY ALL is the select list, which has heard of it already.
            var isOrder = node.Parent is JsonObject parent && parent.ContainsKey("null_order");
            Visit(isOrder && node.Text("class") == "STAR" && node["expr"] is null ? null : node, isOrder ? Ordered : SqlUse.Read);
            return;
        }

        MarkAll(HidesNames(node) ? Combined : default);
        MarkAll(node.Text("ref_type") == "NATURAL" ? SqlUse.Read : default);
        foreach (var column in node.Items("using_columns"))
        {
            Mark((string)column!, Matched);
        }

        foreach (var child in node.Children())
        {
            VisitClause(child);
        }
    }

    private void Visit(JsonNode? expression, SqlUse use)
    {
        switch (expression.Text("class"))
        {
            case null:
                return;
            case "COLUMN_REF":
                VisitName(expression!.NameParts(), use);
                return;
            case "STAR":
                VisitStar(expression!, use);
                return;
            case "POSITIONAL_REFERENCE":
                MarkAll(use | SqlUse.Read);
                return;
            case "SUBQUERY":
                VisitQuery(expression!["subquery"]!["node"]!, expression.Text("subquery_type") == "EXISTS" ? default : use | SqlUse.Read);
                Visit(expression["child"], Matched);
                return;
        }

        MarkAll(HidesNames(expression!) ? Combined : default);
        var operands = UseOfOperands(expression!, use);
        foreach (var child in expression.Children("cast_type", "value", "case_checks"))
        {
            if (child.Text("class") is null)
            {
                VisitClause(child);
            }

            Visit(child, operands);
        }

        foreach (var check in expression.Items("case_checks"))
        {
            Visit(check["when_expr"], Ordered);
            Visit(check["then_expr"], operands);
        }
    }

    private SqlUse UseOfOperands(JsonNode expression, SqlUse result) => expression.Operation() switch
    {
        "*" => result | Ordered | Combined with { Factors = _aliases.FactorsOf(expression) },
        var name when Aliases.IsArithmetic(name) => result | Ordered | Combined,
        var name when Aliases.IsChoice(name) => result | Combined,
        "/" or "avg" or "median" or "arg_min" or "arg_max" or "min_by" or "max_by" => Ordered,
        "COMPARE_LESSTHAN" or "COMPARE_GREATERTHAN" or "COMPARE_LESSTHANOREQUALTO" or "COMPARE_GREATERTHANOREQUALTO" or "COMPARE_BETWEEN" => Ordered,
        "CONJUNCTION_AND" or "CONJUNCTION_OR" or "OPERATOR_NOT" => Ordered,
        "COMPARE_EQUAL" or "COMPARE_NOTEQUAL" or "COMPARE_IN" or "COMPARE_NOT_IN" when expression.Children().Any(IsNumber) => Ordered,
        "COMPARE_EQUAL" when expression.Children().All(side => side.Text("class") == "COLUMN_REF") => Matched,
        "OPERATOR_CAST" when expression["cast_type"].IsNumberType() => (expression.Flag("try_cast") ? SqlUse.Read : Ordered) with { IsCastToNumber = true },
        _ => SqlUse.Read,
    };

    private void VisitName(string[] parts, SqlUse use)
    {
        // A table's name alone is its whole row, and any part but the last may be a column that has members.
        MarkAll(parts is [var only] && _tableNames.Contains(only) ? SqlUse.Read : default);
        foreach (var part in parts[..^1].Where(part => !_tableNames.Contains(part)))
        {
            Mark(part, SqlUse.Read);
        }

        Mark(parts[^1], use);
    }

    private void VisitStar(JsonNode star, SqlUse use)
    {
        MarkAll(star.Flag("columns") ? use | SqlUse.Read : use);
        if (star.Text("relation_name") is { Length: > 0 } relation && !_tableNames.Contains(relation))
        {
            Mark(relation, SqlUse.Read);
        }

        foreach (var excluded in star.Items("exclude_list").Concat(star.Items("qualified_exclude_list").Select(name => name["column"]!)))
        {
            Mark((string)excluded!, default);
        }

        foreach (var replaced in star.Items("replace_list"))
        {
            Mark(replaced.Text("key")!, default);
            Visit(replaced["value"], use | Of(replaced.Text("key")!));
        }

        foreach (var renamed in star.Items("rename_list"))
        {
            Mark(renamed["key"].Text("column")!, Of(renamed.Text("value")!));
        }
    }

    private void Mark(string name, SqlUse use)
    {
        var isKnown = _byName.TryGetValue(name, out var before);
        _byName[name] = before | use;
        _hasChanged |= !isKnown || _byName[name] != before;
    }

    private void MarkAll(SqlUse use)
    {
        _hasChanged |= (_ofAll | use) != _ofAll;
        _ofAll |= use;
    }
}
