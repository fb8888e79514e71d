using MetaCapi.Compiler.Binding;
using MetaCapi.Compiler.Model;

namespace MetaCapi.Compiler.Plan;

/// <summary>Turns a bound mapping into a plan: first the conditions, then the event's objects and arrays.</summary>
internal sealed class Planner
{
    private readonly BoundMapping _bound;
    private readonly ColumnPlanner _columns;
    private readonly ValuePlanner _values;
    private readonly FieldPlanner _fields;
    private readonly ConditionPlanner _conditions;

    private Planner(BoundMapping bound)
    {
        _bound = bound;
        _columns = new ColumnPlanner(bound);
        _values = new ValuePlanner(bound, _columns);
        _fields = new FieldPlanner(bound, _columns, _values);
        _conditions = new ConditionPlanner(bound, _columns, _fields);
    }

    private Mapping Mapping => _bound.Mapping;

    /// <summary>The plan is made in its most general form, and the two passes after it keep its meaning.</summary>
    public static MapperPlan Plan(BoundMapping bound) => ConstantFolder.Fold(Specializer.Specialize(new Planner(bound).PlanMapper()));

    private MapperPlan PlanMapper()
    {
        List<Statement> body = _bound.Row.IsTyped ? [] : [new BindColumns()];
        body.AddRange(_conditions.ComparesAmounts ? PlanCurrency() : []);
        body.AddRange(Mapping.Where.Select(_conditions.Plan));
        body.AddRange(PlanMembers(Mapping.Event));
        return new MapperPlan(Mapping.Settings, body, []);
    }

    private List<Statement> PlanMembers(ObjectRule fields) =>
    [
        .. fields.Members.Where(member => !member.Rule.IsEmpty).Select(member => new Section(
            [member.Rule is ObjectRule ? member.Name : $"{member.Name}: {member.Yaml}"],
            [.. PlanContext(member.Target), .. PlanRule(member.Name, member.Rule, member.Target)])),
    ];

    /// <summary>One member of an object may decide how the others are read, wherever it stands among them.</summary>
    private List<Statement> PlanContext(Target target) => target.Path switch
    {
        "user_data" => PlanCountry(),
        "custom_data" when !_conditions.ComparesAmounts => PlanCurrency(),
        _ => [],
    };

    private List<Statement> PlanCountry()
    {
        var country = Mapping.Find("user_data.country")?.Rule;
        var isNeeded = (Mapping.Find("user_data.ph") ?? Mapping.Find("user_data.st") ?? Mapping.Find("user_data.zp")) is not null;
        if (!isNeeded || (country as ValueRule ?? country?.Parts.FirstOrDefault()) is not ValueRule rule || _bound.Reads(rule, ValueKind.Collection))
        {
            return [];
        }

        var unhashed = rule with { Steps = [.. rule.Steps.TakeWhile(step => !step.Is(BuiltInSteps.Sha256))] };
        return [new UseCountry(_values.Plan(unhashed, new Use(ValueKind.Text)))];
    }

    private List<Statement> PlanCurrency() => [new UseCurrency(_values.PlanCurrency())];

    private List<Statement> PlanRule(string? key, Rule rule, Target target) => rule switch
    {
        ValueRule value => _fields.PlanValue(key, value, target),
        ObjectRule fields => [new WriteObject(key, new Variable(target.Path, "Object"), EndOf(target), PlanMembers(fields))],
        EachRule each => [FieldPlanner.PlanArray(key, _fields.Watch(target, each.IsRequired), _ => [PlanEach(each, target)])],
        _ => [FieldPlanner.PlanArray(key, FieldOfList(rule, target), _ => [.. rule.Parts.SelectMany(item => PlanItem(item, target))])],
    };

    private FieldUse FieldOfList(Rule list, Target target) =>
        list.Values.Any(value => value.ReadsColumns) ? _fields.Watch(target, isRequired: false) : new FieldUse(target);

    private ObjectEnd EndOf(Target target) => target.Path switch
    {
        "custom_data.contents" => ObjectEnd.ContentsItem,
        "user_data" when Mapping.Find("user_data.instagram_business_account_id") is not null => ObjectEnd.UserData,
        _ => ObjectEnd.Object,
    };

    /// <summary>In one of Meta's arrays, a rule that gives several values adds them all. Under a key of the user's own it nests.</summary>
    private List<Statement> PlanItem(Rule item, Target target) => item switch
    {
        _ when target.Type == Catalogue.FieldType.Any => PlanRule(null, item, target),
        ValueRule value => _fields.PlanInArray(value, target),
        EachRule { IsRequired: true } each => FieldPlanner.PlanRequiredObjects(target, PlanEach(each, target)),
        EachRule each => [PlanEach(each, target)],
        _ => PlanRule(null, item, target),
    };

    private Statement PlanEach(EachRule each, Target target)
    {
        if (_bound.KindOf(each.Collection) != ValueKind.Collection)
        {
            var objects = RuntimeStep.Objects.Call(_columns.Read(each.Collection, ValueKind.Text));
            return _columns.ForEachCell(each.Collection, objects, item => [new Branch(Question.IsPresent, item, PlanObject(), [])]);
        }

        var mayBeNull = _bound.ItemOf(each.Collection).CanBeNull;
        return _columns.ForEachTyped(each.Collection, item => mayBeNull ? [new Branch(Question.IsNotNull, item, PlanObject(), [])] : PlanObject());

        List<Statement> PlanObject() => PlanRule(null, each.Fields, target);
    }
}
