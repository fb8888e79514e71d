using MetaCapi.Catalogue;
using MetaCapi.Compiler.Diagnostics;

namespace MetaCapi.Compiler.Model;

/// <summary>Where a rule's result goes: one of Meta's fields, or a key that the catalogue does not list.</summary>
internal sealed record Target(string Path, FieldSpec? Spec)
{
    public FieldType Type => Spec?.Type ?? FieldType.Any;

    /// <summary>A key without a type takes whatever it is given.</summary>
    public Arity Arity => Type == FieldType.Any ? Arity.OneOrMany : Spec!.Arity;

    public FieldRole Role => Spec?.Role ?? FieldRole.None;

    public bool IsHashed => Spec?.IsHashed ?? false;

    public bool GuardsConsent =>
        Path is "opt_out" or "data_processing_options" or "app_data.advertiser_tracking_enabled" or "app_data.application_tracking_enabled";

    /// <summary>What the field makes of its value.</summary>
    public ValueKind Needs => Type switch
    {
        FieldType.Any => ValueKind.Dynamic,
        FieldType.Object => ValueKind.Object,
        FieldType.Integer => ValueKind.Integer,
        FieldType.Number => ValueKind.Decimal,
        FieldType.Boolean or FieldType.Flag => ValueKind.Boolean,
        FieldType.Time or FieldType.EventTime => ValueKind.Time,
        _ => ValueKind.Text,
    };

    public static Target Event { get; } = new("", FieldCatalogue.Event);

    public Target Child(string name) => new(Path == "" ? name : Path + "." + name, Spec?.Child(name.AsSpan()));
}

/// <summary>A key and its rule; <paramref name="Yaml"/> is the rule on one line, for comments.</summary>
internal sealed record Member(Position At, string Name, Target Target, Rule Rule, string Yaml);

internal abstract record Rule(Position At)
{
    /// <summary>The rules directly inside this one.</summary>
    public virtual IEnumerable<Rule> Parts => [];

    /// <summary>Whether the rule can give nothing, whatever the row.</summary>
    public virtual bool IsEmpty => false;

    /// <summary>This rule, if it is about one value, and all such rules inside it.</summary>
    public IEnumerable<ValueRule> Values => (this is ValueRule value ? [value] : Enumerable.Empty<ValueRule>()).Concat(Parts.SelectMany(part => part.Values));
}

/// <summary>A rule that has been reported. It counts as present, so that one mistake gives one error.</summary>
internal sealed record BrokenRule(Position At) : Rule(At);

internal sealed record ObjectRule(Position At, IReadOnlyList<Member> Members) : Rule(At)
{
    public override IEnumerable<Rule> Parts => Members.Select(member => member.Rule);

    public override bool IsEmpty => Parts.All(part => part.IsEmpty);
}

internal sealed record ArrayRule(Position At, IReadOnlyList<Rule> Items) : Rule(At)
{
    public override IEnumerable<Rule> Parts => Items;

    public override bool IsEmpty => Parts.All(part => part.IsEmpty);
}

/// <summary>An object for each item of a collection. The columns in <paramref name="Fields"/> are the item's.</summary>
internal sealed record EachRule(Position At, Column Collection, ObjectRule Fields, bool IsRequired) : Rule(At)
{
    public override IEnumerable<Rule> Parts => [Fields];
}

/// <summary>A source and what is done to it, in this order: split, format, steps, map, default.</summary>
internal sealed record ValueRule(Position At, Source Source) : Rule(At)
{
    public string? Split { get; init; }

    public string? Format { get; init; }

    public IReadOnlyList<Step> Steps { get; init; } = [];

    public IReadOnlyList<KeyValuePair<Literal, Literal>>? Map { get; init; }

    public Literal? Default { get; init; }

    public bool IsRequired { get; init; }

    /// <summary><c>hash: false</c>.</summary>
    public bool StaysPlain { get; init; }

    public override IEnumerable<Rule> Parts => (Source as Combination)?.Operands ?? [];

    public override bool IsEmpty => AsLiteral is { Kind: LiteralKind.Missing } && !IsRequired;

    public bool ChangesValues => Format is not null || Steps.Count > 0 || Map is not null;

    public bool ReadsColumns => Values.Any(rule => rule.Source is Column);

    public bool ParsesJson => Steps.Any(step => step.Is(BuiltInSteps.ParseJson));

    public bool EndsInSha256 => Steps.Count > 0 && Steps[^1].Is(BuiltInSteps.Sha256);

    /// <summary>The literal, if the rule is nothing more than one.</summary>
    public Literal? AsLiteral => Source is Constant constant && !ChangesValues && Split is null && Default is null ? constant.Value : null;

    /// <summary>The literals that may reach the field unchanged.</summary>
    public IEnumerable<Literal> Outcomes =>
        (Map?.Select(entry => entry.Value)
            ?? (ChangesValues || Split is not null ? []
                : Source is Constant constant ? [constant.Value]
                : Source is Combination { Kind: CombinationKind.Coalesce } ? Parts.OfType<ValueRule>().SelectMany(part => part.Outcomes)
                : []))
        .Concat(Default is null ? [] : [Default])
        .Where(literal => literal.Kind != LiteralKind.Missing);

    /// <summary>Whether the source is still the id or the amount that the field wants, and not a key, a date or cents that the rule makes it from.</summary>
    public bool KeepsMeaning(FieldRole role) => Format is null && Map is null && Steps.All(step => role == FieldRole.Amount
        ? !step.Is(BuiltInSteps.MinorUnits) && !step.Is(BuiltInSteps.ParseJson)
        : step is BuiltInStep { Spec: { Needs: ValueKind.Text, Gives: ValueKind.Text } });
}
