using MetaCapi.Catalogue;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Model;

namespace MetaCapi.Compiler.Checking;

/// <summary>Warns of a fixed value in a field that must differ from event to event or from person to person. It is nearly always a missing <c>source</c>.</summary>
internal sealed class IdentityChecks(Mapping mapping, ProblemList problems)
{
    private static readonly string[] PersonKeys =
    [
        "em", "ph", "fn", "ln", "db", "external_id", "app_user_id", "client_ip_address", "fbc", "fbp", "subscription_id", "madid", "anon_id", "lead_id",
        "fb_login_id", "page_scoped_user_id", "ctwa_clid", "ig_sid",
    ];

    public void Run()
    {
        Check("event_id", "Meta keeps only one of them");
        foreach (var key in PersonKeys)
        {
            Check("user_data." + key, "Meta takes them all for one person's");
        }
    }

    /// <summary>The literals that stand in for a column which has no value.</summary>
    private static IEnumerable<Literal> Fallbacks(ValueRule rule)
    {
        var alternatives = rule.Source is Combination { Kind: CombinationKind.Coalesce } ? rule.Parts.OfType<ValueRule>() : [];
        var literals = alternatives.SelectMany(part => part.AsLiteral is { } literal ? [literal] : Fallbacks(part));
        return (rule.Default is null ? literals : literals.Append(rule.Default)).Where(literal => literal.Kind != LiteralKind.Missing);
    }

    // A user's step may make an id from nothing, and a rule that has been reported says nothing of its columns.
    private static bool IsFixed(ValueRule rule) => !rule.ReadsColumns && !rule.IsEmpty
        && !rule.Values.Any(part => part.Steps.OfType<CustomStep>().Any() || part.Parts.OfType<BrokenRule>().Any());

    private static string Advise(ValueRule rule) => rule.AsLiteral?.Text switch
    {
        { } text when text.Contains("{") => "Text in braces is not filled in: write {concat: [order-, {source: COLUMN}]}.",
        { Length: <= 40 } text when char.IsLetter(text[0]) && !text.Contains("@") => $"To read a column, write {{source: {text}}}.",
        _ => "To read a column, write {source: COLUMN}.",
    };

    private void Check(string path, string consequence)
    {
        var whole = mapping.Find(path)?.Rule;
        foreach (var rule in ((whole as ArrayRule)?.Items ?? [whole!]).OfType<ValueRule>())
        {
            if (rule.AsLiteral is { } literal && FieldChecks.MatchesNobody(literal, FieldCatalogue.Find(path)!.Type))
            {
                continue;
            }

            if (IsFixed(rule))
            {
                problems.Add(ProblemKind.ConstantIdentity, rule.At, $"{path} is the same in every event, so {consequence}. {Advise(rule)}");
                continue;
            }

            foreach (var fallback in Fallbacks(rule))
            {
                problems.Add(ProblemKind.ConstantIdentity, fallback.At,
                    $"Every event that falls back on this has the same {path}, so {consequence}. Remove it, and such events go without.");
            }
        }
    }
}
