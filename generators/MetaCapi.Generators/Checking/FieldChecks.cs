using MetaCapi.Catalogue;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Model;

namespace MetaCapi.Compiler.Checking;

/// <summary>Checks each field's rule against what Meta wants there: its literals and its hashing.</summary>
internal sealed class FieldChecks(Mapping mapping, ProblemList problems)
{
    private readonly List<string> _contactColumns =
    [
        .. new[] { mapping.Find("user_data.em"), mapping.Find("user_data.ph") }
            .SelectMany(member => member?.Rule.Values ?? [])
            .Select(rule => rule.Source)
            .OfType<Column>()
            .Select(column => column.Name),
    ];

    public void Run() => Check(mapping.Event, Target.Event);

    public static bool MatchesNobody(Literal literal, FieldType type) =>
        type is FieldType.Email or FieldType.Phone && !literal.Text.Any(c => c == '@' || char.IsDigit(c));

    private static string? Expectation(Literal literal, FieldType type) => type switch
    {
        FieldType.Object => "an object",
        FieldType.Integer when literal.AsAmount is not (>= long.MinValue and <= long.MaxValue) || literal.AsAmount % 1 != 0 => "a whole number",
        FieldType.Number when literal.AsAmount is null => "a number",
        FieldType.Boolean or FieldType.Flag when literal.AsBoolean is null => "true or false",
        FieldType.Time or FieldType.EventTime when !literal.Text.Any(char.IsDigit) => "a time",
        _ => null,
    };

    private void Check(Rule rule, Target target)
    {
        if (rule is ValueRule value)
        {
            value.Outcomes.ToList().ForEach(literal => CheckLiteral(literal, target));
            CheckHashing(value, target, isHashedLater: false);
        }
        else if (rule is ObjectRule fields)
        {
            fields.Members.ToList().ForEach(member => Check(member.Rule, member.Target));
            CheckItem(fields, target);
        }
        else
        {
            rule.Parts.ToList().ForEach(part => Check(part, target));
        }
    }

    private void CheckItem(ObjectRule item, Target target)
    {
        var fields = item.Members.Where(member => !member.Rule.IsEmpty).Aggregate(0UL, (mask, member) => mask | (member.Target.Spec?.Bit ?? 0));
        foreach (var requirement in EventRules.ItemRequirements.Where(requirement => target.Spec?.Arity == Arity.Many && requirement.IsBroken(default, fields)))
        {
            problems.Add(ProblemKind.MissingField, item.At, $"{requirement.Path} is missing, and {requirement.Subject} needs it. Add that field.");
        }
    }

    private void CheckLiteral(Literal literal, Target target)
    {
        var quoted = Names.Quote(literal.Text);
        var asColumn = $" To read a column, write {{source: {(literal.Text.Length <= 40 ? literal.Text : "COLUMN")}}}.";
        var listed = target.Type == FieldType.Currency ? [.. Currencies.Codes] : target.Spec?.Values ?? [];
        if (Expectation(literal, target.Type) is { } expected)
        {
            problems.Add(ProblemKind.CannotConvert, literal.At, $"{target.Path} takes {expected}, and {quoted} " + (literal.Kind == LiteralKind.Text ? $"is fixed text.{asColumn}" : "is not one."));
        }
        else if (target.Type == FieldType.Currency && !Currencies.IsListed(literal.Text.Trim()))
        {
            problems.Add(ProblemKind.UnlistedValue, literal.At, $"{quoted} is not an ISO 4217 currency code."
                + (Names.Misspelling(literal.Text, listed, 1) is { } nearest ? Names.Suggest(nearest) : asColumn));
        }
        else if (target.Type == FieldType.Choice && target.Spec!.Listed(literal.Text) is null)
        {
            problems.Add(ProblemKind.UnlistedValue, literal.At, $"Meta lists no {quoted} for {target.Path}."
                + (Names.Nearest(literal.Text, listed) is { } nearest ? Names.Suggest(nearest) : $" It lists {string.Join(", ", listed)}."));
        }
        else if (MatchesNobody(literal, target.Type))
        {
            problems.Add(ProblemKind.LikelyRefused, literal.At, $"{quoted} is fixed text that can match nobody, so {target.Path} is left out.{asColumn}");
        }
        else if (target.Type == FieldType.EventName && literal.Text.Length > Limits.EventNameLength)
        {
            problems.Add(ProblemKind.LikelyRefused, literal.At, "Meta allows 50 characters in an event's name. Shorten it.");
        }
        else if (target.Type == FieldType.EventName && !listed.Contains(literal.Text)
            && Names.Misspelling(literal.Text, listed, literal.Text.Length > 6 ? 1 : 0) is { } standard)
        {
            problems.Add(ProblemKind.UnlistedValue, literal.At, $"{quoted} is sent as a custom event, not a standard one.{Names.Suggest(standard)}");
        }
    }

    private void CheckHashing(ValueRule rule, Target target, bool isHashedLater)
    {
        var hash = rule.Steps.FirstOrDefault(step => step.Is(BuiltInSteps.Sha256));
        if (hash is not null && target.Spec is { MayBeHashed: false })
        {
            problems.Add(ProblemKind.HashedPlainField, hash.At, $"Meta reads {target.Path} as it is, so a hash of it is useless. Remove sha256.");
        }
        else if (hash is not null && target.IsHashed && !rule.Values.SelectMany(part => part.Steps.TakeWhile(step => step != hash)).Any(step => step is not BuiltInStep { Spec.Normalizes: false }))
        {
            problems.Add(ProblemKind.HashWithoutNormalizing, hash.At,
                $"{target.Path} is hashed exactly as it comes, so a capital or a space spoils the match. Remove the steps: the field then normalizes and hashes itself.");
        }

        isHashedLater |= hash is not null || rule.Map is not null || rule.Steps.Any(step => step is CustomStep || step.Is(BuiltInSteps.Unknown));
        if (!isHashedLater && (target.Spec is null || target.Path.StartsWith("custom_data.", StringComparison.Ordinal)) && rule.Source is Column column && IsContact(column.Name))
        {
            problems.Add(ProblemKind.PlainIdentifier, column.At,
                $"The column {Names.Quote(column.Name)} goes to Meta unhashed in {target.Path}. Send it in user_data as em or ph, or add the steps [normalize, sha256].");
        }

        rule.Parts.OfType<ValueRule>().ToList().ForEach(part => CheckHashing(part, target, isHashedLater));
    }

    private bool IsContact(string column) => _contactColumns.Any(contact => Names.Match(contact, column)) || ContactNames.Match(column);
}
