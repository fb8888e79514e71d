using MetaCapi.Catalogue;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Model;
using MetaCapi.Compiler.Parsing;

namespace MetaCapi.Compiler.Checking;

/// <summary>Reads the objects and arrays of a mapping against the catalogue.</summary>
internal sealed class MappingReader(ProblemList problems)
{
    public static readonly string[] ReservedKeys = ["settings", "where", "version", "meta"];

    private readonly YamlShapes _shapes = new(problems, ProblemKind.MalformedRule);
    private readonly ValueRuleReader _values = new(problems);

    public Mapping? Read(YamlNode root)
    {
        if (root is not YamlMap map)
        {
            _shapes.Report(root.At, "A mapping is a map of event fields, starting with a line such as 'event_name: Purchase'.");
            return null;
        }

        var fields = map with { Entries = [.. map.Entries.Where(entry => !ReservedKeys.Contains(entry.Name))] };
        return new Mapping(SettingsReader.Read(map, problems), WhereReader.Read(map, problems), ReadObject(fields, Target.Event));
    }

    private static bool IsUnchecked(YamlNode rule) =>
        rule is YamlMap map && map["unchecked"] is YamlScalar flag && Literal.From(flag) is { Kind: LiteralKind.Boolean, AsBoolean: true };

    private ObjectRule ReadObject(YamlMap map, Target target) => new(map.At,
    [
        .. map.Entries
            .Where(entry => target.Spec is not null || entry.Name != "unchecked")
            .Select(entry => ReadMember(entry, map, target)),
    ]);

    private Member ReadMember(YamlEntry entry, YamlMap siblings, Target parent)
    {
        var target = parent.Child(entry.Name);
        if (target.Spec is null && !IsUnchecked(entry.Value))
        {
            if (parent.Spec is { IsClosed: true } closed)
            {
                // Stands in for the field that was meant, so that this is not also reported as missing.
                var meant = ReportUnknownField(entry, closed) ?? entry.Name;
                return new Member(entry.Key.At, siblings[meant] is null ? meant : entry.Name, parent.Child(meant), new BrokenRule(entry.Key.At), "");
            }

            CheckOwnKey(entry, siblings, parent);
        }

        return new Member(entry.Key.At, entry.Name, target, ReadRule(entry.Value, target, isItem: false), entry.Value.ToString());
    }

    private string? ReportUnknownField(YamlEntry entry, FieldSpec parent)
    {
        var isEvent = parent == FieldCatalogue.Event;
        var elsewhere = FieldCatalogue.All.FirstOrDefault(field => field.Name == entry.Name)
            ?? (isEvent ? FieldCatalogue.All.FirstOrDefault(field => field.IsMatchKey && field.Aliases.Contains(entry.Name)) : null);
        var nearest = elsewhere is null ? parent.NearestChild(entry.Name) : null;
        var reserved = isEvent && nearest is null ? Names.Nearest(entry.Name, ReservedKeys) : null;
        problems.Add(ProblemKind.UnknownField, entry.Key.At, $"Meta knows no {Names.Quote(entry.Name)} in {(isEvent ? "an event" : parent.Path)}."
            + ((elsewhere?.Path ?? nearest ?? reserved) is { } meant ? Names.Suggest(meant) : " Move it to custom_data, or add 'unchecked: true' to its rule to send it as it is."));
        return nearest;
    }

    private void CheckOwnKey(YamlEntry entry, YamlMap siblings, Target parent)
    {
        var known = parent.Spec?.Children.Select(child => child.Name) ?? ["source", "coalesce", "concat"];
        if (Names.Misspelling(entry.Name, known, entry.Name.Length >= 5 ? 1 : 0) is { } nearest && (parent.Spec is null || siblings[nearest] is null))
        {
            problems.Add(ProblemKind.LikelyMisspelling, entry.Key.At, $"{Names.Quote(entry.Name)} is sent as a key of your own.{Names.Suggest(nearest)}");
        }
        else if (parent.Path == "custom_data" && entry.Name.Any(char.IsWhiteSpace))
        {
            problems.Add(ProblemKind.LikelyRefused, entry.Key.At, $"Meta allows no spaces in a key of your own. Write {Names.Quote(entry.Name.Replace(' ', '_'))}.");
        }
    }

    private Rule ReadRule(YamlNode node, Target target, bool isItem)
    {
        var isOneObject = target is { Type: FieldType.Object, Arity: Arity.One };
        switch (node)
        {
            case YamlMap map when isOneObject:
                return ReadObject(map, target);
            case YamlScalar { IsNull: true } when isOneObject:
                return new ObjectRule(node.At, []);
            case YamlList or YamlScalar when isOneObject:
                return Broken(node, $"{target.Path} is an object. Put its keys on the lines below it, indented.");
            case YamlList when target.Arity == Arity.One || (isItem && target.Type != FieldType.Any):
                return Broken(node, $"{target.Path} takes one value here, not a list. For the first value that is present, write {{coalesce: [...]}}.");
            case YamlList list when target.Type == FieldType.Places && list.Items.Count > Limits.ExtinfoPlaces:
                return Broken(list.Items[Limits.ExtinfoPlaces], "extinfo has 16 places, and this is the 17th.");
            case YamlList list:
                return new ArrayRule(list.At, [.. list.Items.Select(item => ReadRule(item, target, isItem: true))]);
            case YamlMap map when map["each"] is not null:
                return ReadEach(map, target);
            case YamlMap map when target.Type is FieldType.Object or FieldType.Any && !ValueRuleReader.HasSource(map):
                return ReadUnnamedObject(map, target, isItem);
            default:
                return _values.Read(node, target, isOperand: false);
        }
    }

    private Rule ReadUnnamedObject(YamlMap map, Target target, bool isItem)
    {
        // With 'transform' or 'fields' it can only be a rule whose head is misspelt; as an object it would send nonsense.
        if (map["fields"] is YamlMap && (target.Type == FieldType.Object || map.Entries.Any(entry => Names.Misspelling(entry.Name, ["each"], 1) is not null)))
        {
            return ReadEach(map, target);
        }

        if (map["transform"] is not null && map.Entries.Any(entry => Names.Misspelling(entry.Name, ["source"], 2) is not null))
        {
            return _values.Read(map, target, isOperand: false);
        }

        var fields = ReadObject(map, target);
        return target.Arity == Arity.Many && !isItem ? new ArrayRule(map.At, [fields]) : fields;
    }

    private Rule ReadEach(YamlMap map, Target target)
    {
        var isKnown = _shapes.AllowOnly(map, "an 'each' rule", ["each", "fields", "required", "unchecked"], ProblemKind.UnknownRuleKey);
        if (target.Type is not (FieldType.Object or FieldType.Any))
        {
            return Broken(map, $"'each' makes objects, and {target.Path} holds none. To read a list of values, write {{source: COLUMN}}.");
        }

        var (collection, fields) = (_shapes.Text(map, "each"), _shapes.Map(map, "fields"));
        if (collection is not null && fields is not null)
        {
            return new EachRule(map.At, new Column(collection.At, collection.Text), ReadObject(fields, target), _shapes.Boolean(map, "required") ?? false);
        }

        return isKnown && (map["each"] is null || map["fields"] is null or YamlScalar { IsNull: true })
            ? Broken(map, "Write this as {each: COLUMN, fields: {id: {source: ...}}}.")
            : new BrokenRule(map.At);
    }

    private BrokenRule Broken(YamlNode node, string message)
    {
        _shapes.Report(node.At, message);
        return new BrokenRule(node.At);
    }
}
