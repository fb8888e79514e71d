using MetaCapi.Catalogue;
using MetaCapi.Compiler.Binding;
using MetaCapi.Compiler.Model;

namespace MetaCapi.Compiler.Emit;

/// <summary>Writes the body of <c>Map</c>: the conditions, then the event's objects and arrays.</summary>
internal sealed class EventEmitter
{
    private readonly BoundMapping _bound;
    private readonly Declarations _declarations;
    private readonly CodeWriter _code;
    private readonly ColumnEmitter _columns;
    private readonly ValueEmitter _values;
    private readonly FieldEmitter _fields;

    public EventEmitter(BoundMapping bound, Declarations declarations, CodeWriter code)
    {
        (_bound, _declarations, _code) = (bound, declarations, code);
        _columns = new ColumnEmitter(bound, declarations, code);
        _values = new ValueEmitter(bound, declarations, _columns);
        _fields = new FieldEmitter(bound, declarations, code, _columns, _values);
    }

    public void Write()
    {
        _code.Line($"var steps = writer.Use({Declarations.Settings});");
        if (!_bound.Row.IsTyped)
        {
            ReturnUnless($"writer.TryBind({Declarations.Columns}, row, out var cells)");
        }

        foreach (var condition in _bound.Mapping.Where)
        {
            _code.Gap();
            _code.Comment("where " + condition.Yaml);
            var field = _declarations.Field("where." + condition.Column.Name, isRequired: false);
            Tests(condition).ToList().ForEach(test => ReturnUnless($"writer.Meets({test}, {field})"));
        }

        WriteMembers(_bound.Mapping.Event, isInItem: false);
    }

    private void ReturnUnless(string condition) => _code.Block($"if (!{condition})", () => _code.Line("return;"));

    private IEnumerable<string> Tests(Condition condition)
    {
        var value = _columns.Read(condition.Column, ValueKind.Text);
        string?[] tests =
        [
            condition.Present is { } present ? $"steps.Presence({value}, expected: {CSharp.Boolean(present)})" : null,
            condition.AnyOf is { } any ? $"steps.IsAnyOf({value}, {Values(any)}, expected: true)" : null,
            condition.NoneOf is { } none ? $"steps.IsAnyOf({value}, {Values(none)}, expected: false)" : null,
            condition.Min is { } min ? $"steps.IsBetween({value}, min: {CSharp.Number(min)})" : null,
            condition.Max is { } max ? $"steps.IsBetween({value}, max: {CSharp.Number(max)})" : null,
        ];
        return tests.OfType<string>();

        string Values(IReadOnlyList<Literal> literals) =>
            _declarations.Static(condition.Column.Name + " values", "object[]", $"[{string.Join(", ", literals.Select(literal => CSharp.Value(literal, ValueKind.Dynamic)))}]");
    }

    /// <summary>Neighbouring constants go out as one write. Inside an item they may be written any number of times, so the run time must see those that it counts.</summary>
    private void WriteMembers(ObjectRule fields, bool isInItem)
    {
        var constants = new List<(Member Member, string Json)>();
        foreach (var member in fields.Members.Where(member => !member.Rule.IsEmpty))
        {
            var used = new List<(Target Target, Literal Literal)>();
            if (ConstantJson.Of(member.Rule, member.Target, used) is { } json && !(isInItem && FieldCatalogue.BitOf(member.Target.Path) != 0))
            {
                used.ForEach(constant => _declarations.AddConstant(constant.Target, constant.Literal));
                constants.Add((member, json));
                continue;
            }

            WriteConstants(constants);
            _code.Gap();
            _code.Comment(member.Rule is ObjectRule ? member.Name : $"{member.Name}: {member.Yaml}");
            if (member.Target.Path == "user_data")
            {
                UseCountry();
            }

            Write($"writer.Key({CSharp.Utf8(ConstantJson.Key(member.Name))})", member.Rule, member.Target, isInItem);
        }

        WriteConstants(constants);
    }

    private void WriteConstants(List<(Member Member, string Json)> constants)
    {
        if (constants.Count > 0)
        {
            _code.Gap();
            constants.ForEach(constant => _code.Comment($"{constant.Member.Name}: {constant.Member.Yaml}"));
            _code.Line($"writer.WriteConstant({CSharp.Utf8(string.Concat(constants.Select(constant => $"{ConstantJson.Key(constant.Member.Name)}{constant.Json},")))});");
            constants.Clear();
        }
    }

    private void Write(string slot, Rule rule, Target target, bool isInItem)
    {
        switch (rule)
        {
            case ValueRule value:
                _fields.WriteValue(slot, value, target);
                break;
            case ObjectRule fields:
                var (scope, isContentsItem) = (_declarations.Local(target.Path, "Object"), target.Spec?.Arity == Arity.Many);
                _code.Line($"var {scope} = {slot}.BeginObject();");
                WriteMembers(fields, isInItem || isContentsItem);
                _code.Line($"writer.{(isContentsItem ? "EndContentsItem" : "EndObject")}({scope});");
                break;
            case EachRule each:
                _fields.WriteArray(slot, target, each.IsRequired, _ => WriteEach(each, target));
                break;
            default:
                _fields.WriteArray(slot, target, isRequired: false, _ => rule.Parts.ToList().ForEach(item => WriteItem(item, target, isInItem)));
                break;
        }
    }

    private void WriteItem(Rule item, Target target, bool isInItem)
    {
        if (item is ValueRule value && target.Type != FieldType.Any)
        {
            _fields.WriteInArray(value, target);
        }
        else if (item is EachRule { IsRequired: true } required && target.Type != FieldType.Any)
        {
            _fields.WriteRequiredObjects(target, () => WriteEach(required, target));
        }
        else if (item is EachRule each && target.Type != FieldType.Any)
        {
            WriteEach(each, target);
        }
        else
        {
            Write(FieldEmitter.NextItem, item, target, isInItem);
        }
    }

    private void WriteEach(EachRule each, Target target)
    {
        void WriteObject() => Write(FieldEmitter.NextItem, each.Fields, target, isInItem: true);
        if (_bound.KindOf(each.Collection) != ValueKind.Collection)
        {
            _columns.ForEach(each.Collection, $"steps.Objects({_columns.Read(each.Collection, ValueKind.Text)})", item => _code.Block($"if (!{item}.IsMissing)", WriteObject));
        }
        else if (_bound.ItemOf(each.Collection).CanBeNull)
        {
            _columns.ForEachTyped(each.Collection, item => _code.Block($"if ({item} is not null)", WriteObject));
        }
        else
        {
            _columns.ForEachTyped(each.Collection, _ => WriteObject());
        }
    }

    /// <summary>The row's country decides how its phone, state and postal code are read, wherever it stands among them.</summary>
    private void UseCountry()
    {
        var mapping = _bound.Mapping;
        var country = mapping.Find("user_data.country")?.Rule;
        if ((country as ValueRule ?? country?.Parts.FirstOrDefault()) is ValueRule rule && !_bound.Reads(rule, ValueKind.Collection)
            && (mapping.Find("user_data.ph") ?? mapping.Find("user_data.st") ?? mapping.Find("user_data.zp")) is not null)
        {
            var plain = rule with { Steps = [.. rule.Steps.TakeWhile(step => !step.Is(BuiltInSteps.Sha256))] };
            _code.Line($"writer.UseCountry({_values.Value(plain, new Use(ValueKind.Text))});");
        }
    }
}
