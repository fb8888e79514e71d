using MetaCapi.Catalogue;

namespace MetaCapi.Compiler.Plan;

/// <summary>Works out at build time what is the same for every row, and joins neighbouring constants into one write.</summary>
internal sealed class ConstantFolder
{
    private readonly List<(string Path, string Text)> _constants = [];

    public static MapperPlan Fold(MapperPlan plan)
    {
        var folder = new ConstantFolder();
        var body = folder.FoldMembers(new PlanRewriter(FoldValue, FoldStatement).Rewrite(plan.Body), isInItem: false);
        return plan with { Body = body, Constants = folder._constants };
    }

    private static PlanValue FoldValue(PlanValue value) => value switch
    {
        RuntimeCall { Arguments: [Fixed first, var next] } call when call.Step == RuntimeStep.Coalesce => first.Value is null ? next : first,
        Joined joined when joined.Parts.All(part => part.Value is null) && string.Concat(joined.Parts.Select(part => part.Text)) is var text =>
            string.IsNullOrWhiteSpace(text) ? Fixed.Missing : new Fixed(text),
        _ => value,
    };

    private static Statement? FoldStatement(Statement statement) => statement switch
    {
        // The run time learns a fixed currency from the plan's constants.
        UseCurrency { Value: Fixed } => null,

        // The build only warns of a fixed currency that is no code, so it goes as an unlisted value. Refusing it would fail every row.
        WriteValue { Writer: ValueWriter.Currency, Value: Fixed { Value: string text } } write when !IsThreeLetters(text.Trim()) =>
            write with { Writer = ValueWriter.Choice },
        ForEachCell { Items: RuntimeCall { Arguments: [Fixed only] }, Body: [WriteValue { Value: VariableCell } write] }
            when !MayBeList(only) && write.Writer != ValueWriter.Place => write with { Value = only },
        _ => statement,
    };

    private static bool IsThreeLetters(string text) => text.Length == 3 && text.All(letter => letter is (>= 'a' and <= 'z') or (>= 'A' and <= 'Z'));

    private static bool MayBeList(Fixed value) => value.Value is string text && text.TrimStart() is ['[', ..];

    private static bool IsNothing(Statement statement) =>
        statement is WriteValue { Value: Fixed { Value: null }, Field.IsRequired: false, Writer: not ValueWriter.Place };

    /// <summary>The statement's JSON, with its key; null if the run time has a part in it. <paramref name="used"/> gets the values that it holds.</summary>
    private static string? JsonOf(Statement statement, List<(string Path, string Text)> used)
    {
        switch (statement)
        {
            case Section { Body: [var only] }:
                return JsonOf(only, used);
            case WriteValue { Value: Fixed value } write when FixedValues.Canonical(value, write) is { } canonical:
                used.Add((write.Field.Target.Path, ConstantJson.TextOf(canonical)));
                return ConstantJson.Key(write.Key) + ConstantJson.Of(canonical);
            case WriteObject { End: ObjectEnd.Object } write:
                return Join(ConstantJson.Key(write.Key) + "{", write.Body, "}", used);
            case WriteArray write:
                return Join(ConstantJson.Key(write.Key) + "[", write.Body, "]", used);
            default:
                return null;
        }
    }

    private static string? Join(string open, IReadOnlyList<Statement> body, string close, List<(string Path, string Text)> used)
    {
        var parts = body.Where(part => !IsNothing(part)).Select(part => JsonOf(part, used)).ToList();
        return parts.Count == 0 || parts.Contains(null) ? null : open + string.Join(",", parts) + close;
    }

    private static bool MattersToRules((string Path, string Text) constant) =>
        FieldCatalogue.BitOf(constant.Path) != 0 || EventRules.TraitsOf(constant.Path, constant.Text) != EventTraits.None;

    /// <summary>A member of an item is written any number of times, so the run time must see those that its rules count.</summary>
    private List<Statement> FoldMembers(IReadOnlyList<Statement> body, bool isInItem)
    {
        var folded = new List<Statement>();
        foreach (var statement in body)
        {
            var used = new List<(string Path, string Text)>();
            if (statement is not Section section || JsonOf(section, used) is not { } json || (isInItem && used.Any(MattersToRules)))
            {
                folded.Add(FoldInside(statement, isInItem));
                continue;
            }

            _constants.AddRange(used.Where(MattersToRules));
            if (folded is [.., Section { Body: [WriteJson before] } neighbour])
            {
                folded[^1] = new Section([.. neighbour.Remarks, .. section.Remarks], [new WriteJson($"{before.Json}{json},")]);
            }
            else
            {
                folded.Add(section with { Body = [new WriteJson(json + ",")] });
            }
        }

        return folded;
    }

    private Statement FoldInside(Statement statement, bool isInItem) => statement switch
    {
        Section section => section with { Body = FoldMembers(section.Body, isInItem) },
        WriteObject write => write with { Body = FoldMembers(write.Body, isInItem || write.End == ObjectEnd.ContentsItem) },
        WriteArray write => write with { Body = FoldMembers(write.Body, isInItem) },
        ForEachCell loop => loop with { Body = FoldMembers(loop.Body, isInItem: true) },
        ForEachTyped loop => loop with { Body = FoldMembers(loop.Body, isInItem: true) },
        Branch branch => branch with { Then = FoldMembers(branch.Then, isInItem: true), Else = FoldMembers(branch.Else, isInItem: true) },
        _ => statement,
    };
}
