using MetaCapi.Catalogue;
using MetaCapi.Compiler.Binding;
using MetaCapi.Compiler.Model;

namespace MetaCapi.Compiler.Emit;

/// <summary>Writes the statements that put a value rule's result into its field, as one value or as a list.</summary>
internal sealed class FieldEmitter(BoundMapping bound, Declarations declarations, CodeWriter code, ColumnEmitter columns, ValueEmitter values)
{
    public const string NextItem = "writer.Item()";

    /// <summary>Writes the value that follows <paramref name="slot"/>, which starts a member or an item.</summary>
    public void WriteValue(string slot, ValueRule rule, Target target)
    {
        var output = Output.For(ref rule, target);
        if (target.Type == FieldType.Object && !bound.Reads(rule, ValueKind.Collection))
        {
            Write(slot, output with { Method = "WriteNested" }, values.Value(rule, output.Use), rule.IsRequired);
        }
        else if (target.Arity == Arity.Many || rule.Split is not null || bound.Reads(rule, ValueKind.Collection))
        {
            WriteArray(slot, target, rule.IsRequired, scope => WriteItems(rule with { IsRequired = false }, output, scope));
        }
        else if (target.Arity == Arity.OneOrMany && MayBeList(rule) && (AfterParsing(rule).ChangesValues || rule.Default is not null || output.Method is not ("WriteHashed" or "WriteAny")))
        {
            // Only the row tells whether the steps run on one value or on each of several.
            var (value, rest) = (declarations.Local(target.Path, "Value"), AfterParsing(rule));
            code.Line($"{CSharp.Cell} {value} = {Parsed(rule, output.Use)};");
            code.Block($"if ({value}.IsList)", () => WriteArray(slot, target, rule.IsRequired, scope =>
            {
                WriteEach($"steps.Items({value})", rest, output, item => item);
                WriteFallback(rest with { IsRequired = false }, output, scope);
            }));
            code.Block("else", () => Write(slot, output, ValueEmitter.OrDefault(rest, values.Change(rest, value, output.Use), output.Use), rule.IsRequired));
        }
        else
        {
            Write(slot, output, values.Value(rule, output.Use), rule.IsRequired);
        }
    }

    /// <summary>Writes one rule of a YAML list into the open array. A list among them adds its items.</summary>
    public void WriteInArray(ValueRule rule, Target target)
    {
        var output = Output.For(ref rule, target);
        if (bound.Reads(rule, ValueKind.Collection) || (target.Type is not (FieldType.Places or FieldType.Object) && (rule.Split is not null || MayBeList(rule))))
        {
            WriteItems(rule, output, scope: null);
        }
        else
        {
            Write(NextItem, output, values.Value(rule, output.Use), rule.IsRequired);
        }
    }

    /// <summary>Writes an array that is left out when empty. The body gets the variable of its scope.</summary>
    public void WriteArray(string slot, Target target, bool isRequired, Action<string> body)
    {
        var scope = declarations.Local(target.Path, "Array");
        code.Line($"var {scope} = {slot}.BeginArray();");
        body(scope);
        code.Line($"writer.{(target.Type == FieldType.Places ? "EndPlaces" : "EndArray")}({scope}, {declarations.Field(target.Path, isRequired)});");
    }

    /// <summary>Writes items into the open array of objects, and fails the row if there are none.</summary>
    public void WriteRequiredObjects(Target target, Action body)
    {
        var start = declarations.Local(target.Path, "Start");
        code.Line($"var {start} = writer.Mark();");
        body();
        code.Block($"if (writer.IsEmpty({start}))", () => code.Line($"writer.WriteObjects({CSharp.Missing}, {declarations.Field(target.Path, isRequired: true)});"));
    }

    /// <summary>What is left to do for each item once the value is parsed as JSON.</summary>
    private static ValueRule AfterParsing(ValueRule rule) =>
        rule.ParsesJson ? rule with { Format = null, Steps = [.. rule.Steps.Reverse().TakeWhile(step => !step.Is(BuiltInSteps.ParseJson)).Reverse()] } : rule;

    private string Parsed(ValueRule rule, Use use) => rule.ParsesJson
        ? values.Value(rule with { Steps = [.. rule.Steps.Take(rule.Steps.Count - AfterParsing(rule).Steps.Count)], Map = null, Default = null }, use)
        : values.Source(rule, use);

    private bool MayBeList(ValueRule rule) => rule.ParsesJson || bound.Reads(rule, ValueKind.Dynamic);

    private void WriteItems(ValueRule rule, Output output, string? scope) => WriteItems(rule, output, scope, output.Use, item => item);

    /// <summary>Writes a rule's items, each through <paramref name="then"/>: the stages of the coalesce rules around it.</summary>
    private void WriteItems(ValueRule rule, Output output, string? scope, Use use, Func<string, string> then)
    {
        var isCoalesce = rule.Source is Combination && bound.Reads(rule, ValueKind.Collection);
        if (scope is null && (isCoalesce || rule.Default is not null || rule.IsRequired))
        {
            scope = declarations.Local(output.Target.Path, "Start");
            code.Line($"var {scope} = writer.Mark();");
        }

        string Stages(string item) => then(values.Change(rule, item, use));
        if (isCoalesce)
        {
            foreach (var operand in rule.Parts.Cast<ValueRule>())
            {
                code.Block($"if (writer.IsEmpty({scope}))", () => WriteItems(operand, output, scope, values.UseOfSource(rule, use), Stages));
            }
        }
        else if (rule.Source is Column column && bound.KindOf(column) == ValueKind.Collection)
        {
            columns.ForEachTyped(column, item => Write(NextItem, output, Stages(columns.ToCell(item, bound.ItemOf(column), values.UseOfSource(rule, use).Needs))));
        }
        else
        {
            var items = rule.Split is null ? $"steps.Items({Parsed(rule, use)})" : $"steps.Split({Parsed(rule, use)}, {CSharp.Text(rule.Split)})";
            WriteEach(items, AfterParsing(rule), output with { Use = use }, then);
        }

        WriteFallback(rule, output with { Use = use }, scope, then);
    }

    private void WriteEach(string items, ValueRule rule, Output output, Func<string, string> then)
    {
        var item = declarations.Local(output.Target.Path, "Item");
        code.Block($"foreach (var {item} in {items})", () => Write(NextItem, output, then(values.Change(rule, item, output.Use))));
    }

    /// <summary>For a list, <c>default</c> and <c>required</c> are about its having no items.</summary>
    private void WriteFallback(ValueRule rule, Output output, string? scope, Func<string, string>? then = null)
    {
        if (rule.Default is not null || rule.IsRequired)
        {
            var fallback = rule.Default is null ? CSharp.Missing : CSharp.Value(rule.Default, output.Use.Needs);
            code.Block($"if (writer.IsEmpty({scope}))", () => Write(NextItem, output, then?.Invoke(fallback) ?? fallback, rule.IsRequired));
        }
    }

    private void Write(string slot, Output output, string value, bool isRequired = false) =>
        code.Line($"{slot}.{output.Method}({value}, {declarations.Field(output.Target.Path, isRequired)});");

    /// <summary>The writer's method for a field's single values.</summary>
    private sealed record Output(Target Target, string Method, Use Use)
    {
        /// <summary>A hashed field's last <c>sha256</c> is taken off the rule and left to the writer, which hashes many values at once.</summary>
        public static Output For(ref ValueRule rule, Target target)
        {
            var isQueued = target.IsHashed && rule is { EndsInSha256: true, Map: null, Default: null };
            rule = isQueued ? rule with { Steps = [.. rule.Steps.Take(rule.Steps.Count - 1)] } : rule;
            var method = target.Type switch
            {
                _ when isQueued => "WriteHashedAsIs",
                _ when target.IsHashed => rule.StaysPlain ? "WriteText" : "WriteHashed",
                FieldType.Object => "WriteObjects",
                FieldType.EventTime => "WriteTime",
                FieldType.Places => "WritePlace",
                FieldType.ClickId or FieldType.BrowserId => "WriteCookie",
                var type => $"Write{type}",
            };
            return new Output(target, method, new Use(target.Needs, KeepsDigest: target.IsHashed && (isQueued || !rule.StaysPlain), IsEmail: target.Type == FieldType.Email));
        }
    }
}
