using System.Globalization;
using MetaCapi.Catalogue;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Model;
using MetaCapi.Compiler.Parsing;

namespace MetaCapi.Compiler.Checking;

/// <summary>Reads a rule that gives one value, or a list of values.</summary>
internal sealed class ValueRuleReader(ProblemList problems)
{
    private static readonly string[] Heads = ["source", "coalesce", "concat", "type", "fbclid"];
    private static readonly string[] Options = ["transform", "default", "map", "format"];
    private static readonly string[] FieldOptions = ["required", "split", "hash", "unchecked"];
    private static readonly string[] Keys = [.. Heads, "value", "seen_at", .. Options, .. FieldOptions];

    private readonly YamlShapes _shapes = new(problems, ProblemKind.MalformedRule);
    private readonly StepReader _steps = new(problems);

    /// <summary>Whether a map under a key without a type is a rule rather than a nested object.</summary>
    public static bool HasSource(YamlMap map) =>
        map["source"] is YamlScalar || map["coalesce"] is not null || map["concat"] is not null || map["type"] is YamlScalar { Text: "literal" };

    public Rule Read(YamlNode node, Target target, bool isOperand)
    {
        if (node is YamlScalar scalar)
        {
            return new ValueRule(node.At, new Constant(Literal.From(scalar)));
        }

        if (node is not YamlMap map)
        {
            _shapes.Report(node.At, "One value belongs here, not a list.");
            return new BrokenRule(node.At);
        }

        var isKnown = _shapes.AllowOnly(map, "a rule", Keys, ProblemKind.UnknownRuleKey);
        var source = ReadSource(map, target, reportAbsence: isKnown);
        var rule = new ValueRule(map.At, source ?? new Combination(CombinationKind.Coalesce, []))
        {
            Split = _shapes.Text(map, "split")?.Text,
            Format = ReadFormat(map),
            Steps = _steps.Read(map["transform"]),
            Map = ReadMap(map),
            Default = ReadLiteral(map, "default"),
            IsRequired = _shapes.Boolean(map, "required") ?? false,
            StaysPlain = _shapes.Boolean(map, "hash") == false,
        };
        _shapes.Boolean(map, "unchecked");
        CheckOptions(map, rule, target, isOperand);
        if (!isOperand && rule.Values.Sum(value => 1 + value.Steps.Count) > Limits.RulePartsInAll)
        {
            problems.Add(ProblemKind.LimitExceeded, map.At, $"A rule has at most {Limits.RulePartsInAll} steps and inner rules in all.");
            return new BrokenRule(map.At);
        }

        return source is null ? new BrokenRule(map.At) : rule;
    }

    private void CheckOptions(YamlMap map, ValueRule rule, Target target, bool isOperand)
    {
        foreach (var entry in map.Entries.Where(entry => isOperand && FieldOptions.Contains(entry.Name)))
        {
            _shapes.Report(entry.Key.At, $"'{entry.Name}' is about the field as a whole. Move it to the outer rule.");
        }

        if (map.Entry("hash") is { } hash && !isOperand && target.Path != "user_data.external_id" && rule.StaysPlain == target.IsHashed)
        {
            _shapes.Report(hash.Key.At, target.IsHashed
                ? $"Meta takes {target.Path} only hashed. Remove 'hash': only external_id has the choice."
                : $"'hash' is for external_id, and would not hash {target.Path}. Remove it, or on a key of your own use the sha256 step.");
        }

        if (map.Entry("split") is { } split && !isOperand && (target.Arity == Arity.One || target.Type == FieldType.Object))
        {
            _shapes.Report(split.Key.At, $"'split' makes a list of values, which {target.Path} does not take.");
        }
    }

    private Source? ReadSource(YamlMap map, Target target, bool reportAbsence)
    {
        var heads = map.Entries.Where(entry => Heads.Contains(entry.Name)).ToList();
        if (heads.Count != 1)
        {
            if (heads.Count > 1)
            {
                _shapes.Report(heads[1].Key.At, $"A rule has one source, and this one has both '{heads[0].Name}' and '{heads[1].Name}'. Remove one.");
            }
            else if (reportAbsence)
            {
                _shapes.Report(map.At, "This rule has no source. Add 'source: COLUMN', or write {type: literal, value: ...} for fixed text.");
            }

            return null;
        }

        var head = heads[0];
        foreach (var (key, owner) in new[] { ("value", "type"), ("seen_at", "fbclid") })
        {
            if ((map[key] is null) == (head.Name == owner))
            {
                if (reportAbsence)
                {
                    _shapes.Report((map.Entry(key) ?? head).Key.At, owner == "type" ? "A literal is written {type: literal, value: ...}." : "An fbc is built by {fbclid: RULE, seen_at: RULE}.");
                }

                return null;
            }
        }

        return head.Name switch
        {
            "source" => _shapes.Text(map, "source") is { } name ? new Column(name.At, name.Text) : null,
            "type" when head.Value is YamlScalar { Text: "literal" } => ReadLiteral(map, "value") is { } value ? new Constant(value) : null,
            "type" => Refuse(head.Value, "The only 'type' is 'literal'. To read a column, write {source: COLUMN}."),
            "fbclid" when target.Type != FieldType.ClickId => Refuse(head.Key, "'fbclid' builds user_data.fbc and belongs only there."),
            "fbclid" => Combine(CombinationKind.Fbc, [head.Value, map["seen_at"]!], target),
            _ when head.Value is not YamlList { Items.Count: > 0 } => Refuse(head.Value, $"'{head.Name}' takes a list of rules, such as [{{source: a}}, {{source: b}}]."),
            _ when head.Value is YamlList { Items.Count: > Limits.RuleParts } => Refuse(head.Value, $"'{head.Name}' takes at most {Limits.RuleParts} rules."),
            _ => Combine(head.Name == "concat" ? CombinationKind.Concat : CombinationKind.Coalesce, ((YamlList)head.Value).Items, target),
        };
    }

    private Combination Combine(CombinationKind kind, IEnumerable<YamlNode> operands, Target target) =>
        new(kind, [.. operands.Select(operand => Read(operand, target, isOperand: true))]);

    private Source? Refuse(YamlNode node, string message)
    {
        _shapes.Report(node.At, message);
        return null;
    }

    private Literal? ReadLiteral(YamlMap map, string key)
    {
        if (map[key] is YamlMap or YamlList)
        {
            _shapes.Report(map[key]!.At, $"'{key}' takes one literal. For a list write [a, b] as the rule; to fall back on a column use coalesce.");
        }

        return map[key] is YamlScalar scalar ? Literal.From(scalar) : null;
    }

    private List<KeyValuePair<Literal, Literal>>? ReadMap(YamlMap rule)
    {
        if (_shapes.Map(rule, "map") is not { } map)
        {
            return null;
        }

        var entries = new List<KeyValuePair<Literal, Literal>>();
        var keys = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        foreach (var entry in map.Entries)
        {
            if (!keys.Add(entry.Name.Trim()))
            {
                problems.Add(ProblemKind.DuplicateKey, entry.Key.At, $"The key {Names.Quote(entry.Name)} is repeated: 'map' ignores case and padding. Remove one.");
            }
            else if (entry.Value is YamlScalar value)
            {
                entries.Add(new(new Literal(entry.Key.At, entry.Name, LiteralKind.Text), Literal.From(value)));
            }
            else
            {
                _shapes.Report(entry.Value.At, "A value of 'map' is one literal, as in {paid: Purchase}.");
            }
        }

        return entries;
    }

    private string? ReadFormat(YamlMap map)
    {
        if (_shapes.Text(map, "format") is not { } format)
        {
            return null;
        }

        // A format that cannot read back the day that it wrote would fail every row, or take minutes for months.
        var day = new DateTimeOffset(2026, 11, 23, 0, 0, 0, TimeSpan.Zero);
        try
        {
            var text = day.ToString(format.Text, CultureInfo.InvariantCulture);
            if (DateTime.ParseExact(text, format.Text, CultureInfo.InvariantCulture, DateTimeStyles.NoCurrentDateDefault | DateTimeStyles.AdjustToUniversal).Date == day.Date)
            {
                return format.Text;
            }
        }
        catch (Exception e) when (e is FormatException or ArgumentException)
        {
        }

        _shapes.Report(format.At, $"{Names.Quote(format.Text)} is not a .NET date format with a year, a month and a day. Write it like 'dd/MM/yyyy HH:mm': MM is the month, mm the minute.");
        return null;
    }
}
