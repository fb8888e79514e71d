using MetaCapi.Catalogue;
using MetaCapi.Compiler.Binding;
using MetaCapi.Compiler.Model;

namespace MetaCapi.Compiler.Plan;

/// <summary>Plans the statements that put a value rule's result into its field, as one value or as a list.</summary>
internal sealed class FieldPlanner(BoundMapping bound, ColumnPlanner columns, ValuePlanner values)
{
    private int _watchedRules;

    /// <summary>An array that is left out when empty. The body gets the variable of its scope.</summary>
    public static Statement PlanArray(string? key, FieldUse field, Func<Variable, List<Statement>> body)
    {
        var scope = new Variable(field.Target.Path, "Array");
        return new WriteArray(key, scope, field, body(scope));
    }

    /// <summary>Writes items into the open array of objects, and fails the row if there are none.</summary>
    public static List<Statement> PlanRequiredObjects(Target target, Statement items)
    {
        var start = new Variable(target.Path, "Start");
        var refusal = new WriteValue(null, ValueWriter.Objects, Fixed.Missing, new FieldUse(target, IsRequired: true));
        return [new MarkPlace(start), items, new Branch(Question.IsNothingWrittenSince, start, [refusal], [])];
    }

    /// <summary>The field of one more rule that reads a column.</summary>
    public FieldUse Watch(Target target, bool isRequired) => new(target, isRequired, _watchedRules < Limits.WatchedRules ? ++_watchedRules : 0);

    /// <summary>Writes a rule's result under a key, or as the next item.</summary>
    public List<Statement> PlanValue(string? key, ValueRule rule, Target target)
    {
        var output = OutputOf(ref rule, rule.ReadsColumns ? Watch(target, isRequired: false) : new FieldUse(target));
        var isCollection = bound.Reads(rule, ValueKind.Collection);
        if (target.Type == FieldType.Object && !isCollection)
        {
            return [(output with { Writer = ValueWriter.Nested }).Write(key, values.Plan(rule, output.Use), rule.IsRequired)];
        }

        if (target.Arity == Arity.Many || rule.Split is not null || isCollection)
        {
            return [PlanArray(key, output.FieldFor(rule), scope => PlanItems(rule with { IsRequired = false }, output, scope))];
        }

        return target.Arity == Arity.OneOrMany && MayBeList(rule) && !WriterTakesLists(rule, output)
            ? PlanOneOrMany(key, rule, output)
            : [output.Write(key, values.Plan(rule, output.Use), rule.IsRequired)];
    }

    /// <summary>Writes one rule of a YAML list into the open array. A list among them adds its items.</summary>
    public List<Statement> PlanInArray(ValueRule rule, Target target)
    {
        // A second address may well be empty in a whole run, so the list is watched as one. But a path that nothing has checked may be misspelt.
        var path = rule.Values.Select(part => part.Source).OfType<Column>().FirstOrDefault(bound.IsFoundOnlyInRow);
        var output = OutputOf(ref rule, path is null ? new FieldUse(target) : Watch(target, isRequired: false) with { Column = path.Name });
        var mayGiveSeveral = target.Type is not (FieldType.Places or FieldType.Object) && (rule.Split is not null || MayBeList(rule));
        return mayGiveSeveral || bound.Reads(rule, ValueKind.Collection)
            ? PlanItems(rule, output, scope: null)
            : [output.Write(null, values.Plan(rule, output.Use), rule.IsRequired)];
    }

    /// <summary>What is left to do for each item once the value is parsed as JSON.</summary>
    private static ValueRule AfterParsing(ValueRule rule) =>
        rule.ParsesJson ? rule with { Format = null, Steps = [.. rule.Steps.Reverse().TakeWhile(step => !step.Is(BuiltInSteps.ParseJson)).Reverse()] } : rule;

    /// <summary>Two of the writer's methods walk a list themselves, which will do if no stage has to run on its items.</summary>
    private static bool WriterTakesLists(ValueRule rule, Output output) =>
        output.Writer is ValueWriter.Hashed or ValueWriter.Any && !AfterParsing(rule).ChangesValues && rule.Default is null;

    private static ValueWriter WriterOf(Target target, ValueRule rule) => target.Type switch
    {
        _ when target.IsHashed => rule.StaysPlain ? ValueWriter.Text : ValueWriter.Hashed,
        FieldType.Object => ValueWriter.Objects,
        FieldType.Text => ValueWriter.Text,
        FieldType.Choice => ValueWriter.Choice,
        FieldType.Currency => ValueWriter.Currency,
        FieldType.EventName => ValueWriter.EventName,
        FieldType.Integer => ValueWriter.Integer,
        FieldType.Number => ValueWriter.Number,
        FieldType.Boolean => ValueWriter.Boolean,
        FieldType.Flag => ValueWriter.Flag,
        FieldType.Time or FieldType.EventTime => ValueWriter.Time,
        FieldType.Places => ValueWriter.Place,
        FieldType.IpAddress => ValueWriter.IpAddress,
        FieldType.ClickId or FieldType.BrowserId => ValueWriter.Cookie,
        _ => ValueWriter.Any,
    };

    /// <summary>For a list, <c>default</c> and <c>required</c> are about its having no items.</summary>
    private static List<Statement> PlanFallback(ValueRule rule, Output output, Variable? scope, Func<PlanValue, PlanValue> then)
    {
        if (rule.Default is null && !rule.IsRequired)
        {
            return [];
        }

        var fallback = rule.Default is null ? Fixed.Missing : Fixed.Of(rule.Default, output.Use.Needs);
        return [new Branch(Question.IsNothingWrittenSince, scope!, [output.Write(null, then(fallback), rule.IsRequired)], [])];
    }

    /// <summary>A hashed field's last <c>sha256</c> is taken off the rule and left to the writer, which hashes many values at once.</summary>
    private static Output OutputOf(ref ValueRule rule, FieldUse field)
    {
        var target = field.Target;
        var isQueued = target.IsHashed && rule is { EndsInSha256: true, Map: null, Default: null };
        rule = isQueued ? rule with { Steps = [.. rule.Steps.Take(rule.Steps.Count - 1)] } : rule;
        var keepsDigest = target.IsHashed && (isQueued || !rule.StaysPlain);
        var use = new Use(target.Needs, target.Role, keepsDigest, IsEmail: target.Type == FieldType.Email, target.GuardsConsent);
        return new Output(field, isQueued ? ValueWriter.HashedAsIs : WriterOf(target, rule), use);
    }

    private bool MayBeList(ValueRule rule) => rule.ParsesJson || bound.Reads(rule, ValueKind.Dynamic) || rule.AsLiteral?.Text.TrimStart() is ['[', ..];

    private PlanValue PlanParsed(ValueRule rule, Use use) => rule.ParsesJson
        ? values.Plan(rule with { Steps = [.. rule.Steps.Take(rule.Steps.Count - AfterParsing(rule).Steps.Count)], Map = null, Default = null }, use)
        : values.PlanSource(rule, use);

    /// <summary>Only the row tells whether the steps run on one value or on each of several.</summary>
    private List<Statement> PlanOneOrMany(string? key, ValueRule rule, Output output)
    {
        var variable = new Variable(output.Field.Target.Path, "Value");
        var (value, rest) = (new VariableCell(variable), AfterParsing(rule));
        var many = PlanArray(key, output.FieldFor(rule), scope =>
        [
            PlanEach(RuntimeStep.Items.Call(value), rest, output, item => item),
            .. PlanFallback(rest with { IsRequired = false }, output, scope, fallback => fallback),
        ]);
        var one = output.Write(key, ValuePlanner.OrDefault(rest, values.PlanStages(rest, value, output.Use), output.Use), rule.IsRequired);
        return [new Let(variable, PlanParsed(rule, output.Use)), new Branch(Question.IsList, variable, [many], [one])];
    }

    private List<Statement> PlanItems(ValueRule rule, Output output, Variable? scope) => PlanItems(rule, output, scope, item => item);

    /// <summary>Writes a rule's items, each through <paramref name="then"/>: the stages of the coalesce rules around it.</summary>
    private List<Statement> PlanItems(ValueRule rule, Output output, Variable? scope, Func<PlanValue, PlanValue> then)
    {
        var statements = new List<Statement>();
        var isCoalesce = rule.Source is Combination && bound.Reads(rule, ValueKind.Collection);
        if (scope is null && (isCoalesce || rule.Default is not null || rule.IsRequired))
        {
            statements.Add(new MarkPlace(scope = new Variable(output.Field.Target.Path, "Start")));
        }

        var ofSource = output with { Use = values.UseOfSource(rule, output.Use) };
        if (isCoalesce)
        {
            statements.AddRange(rule.Parts.Cast<ValueRule>()
                .Select(operand => new Branch(Question.IsNothingWrittenSince, scope!, PlanItems(operand, ofSource, scope, Stages), [])));
        }
        else if (rule.Source is Column column && bound.KindOf(column) == ValueKind.Collection)
        {
            statements.Add(columns.ForEachTyped(column, _ => [output.Write(null, Stages(columns.ReadItem(column, ofSource.Use.Needs)))]));
        }
        else
        {
            var parsed = PlanParsed(rule, output.Use);
            var items = rule.Split is null ? RuntimeStep.Items.Call(parsed) : RuntimeStep.Split.Call(parsed, new Fixed(rule.Split));
            statements.Add(PlanEach(items, AfterParsing(rule), output, then));
        }

        return [.. statements, .. PlanFallback(rule, output, scope, then)];

        PlanValue Stages(PlanValue item) => then(values.PlanStages(rule, item, output.Use));
    }

    private ForEachCell PlanEach(PlanValue items, ValueRule rule, Output output, Func<PlanValue, PlanValue> then)
    {
        var item = new Variable(output.Field.Target.Path, "Item");
        return new ForEachCell(item, items, [output.Write(null, then(values.PlanStages(rule, new VariableCell(item), output.Use)))]);
    }

    /// <summary>Where a rule's single values go, and how.</summary>
    private sealed record Output(FieldUse Field, ValueWriter Writer, Use Use)
    {
        public FieldUse FieldFor(ValueRule rule) => Field with { IsRequired = rule.IsRequired };

        public WriteValue Write(string? key, PlanValue value, bool isRequired = false) => new(key, Writer, value, Field with { IsRequired = isRequired });
    }
}
