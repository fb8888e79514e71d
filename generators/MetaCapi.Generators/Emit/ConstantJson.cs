using System.Globalization;
using MetaCapi.Catalogue;
using MetaCapi.Compiler.Model;

namespace MetaCapi.Compiler.Emit;

/// <summary>Works out at build time the JSON of rules that are the same for every row.</summary>
internal static class ConstantJson
{
    public static string Key(string name) => Text(name) + ":";

    /// <summary>The rule's JSON; null if the run time has a part in it. <paramref name="used"/> gets the literals that it holds.</summary>
    public static string? Of(Rule rule, Target target, List<(Target Target, Literal Literal)> used, bool isItem = false)
    {
        // The run time counts the places of extinfo, and checks each item of contents.
        if (target.Type == FieldType.Places || target.Spec is { Type: FieldType.Object, Arity: Arity.Many })
        {
            return null;
        }

        switch (rule)
        {
            case ObjectRule fields:
                return Join("{", fields.Members.Where(member => !member.Rule.IsEmpty).Select(member => Of(member.Rule, member.Target, used) is { } json ? Key(member.Name) + json : null), "}");
            case ArrayRule array:
                return Join("[", array.Items.Where(item => !item.IsEmpty).Select(item => Of(item, target, used, isItem: true)), "]");
            case ValueRule { AsLiteral: { Kind: not LiteralKind.Missing } literal } when Of(literal, target) is { } json:
                used.Add((target, literal));
                return target.Arity == Arity.Many && !isItem ? $"[{json}]" : json;
            default:
                return null;
        }
    }

    private static string? Of(Literal literal, Target target) => (target.Type, literal.Kind) switch
    {
        (FieldType.Integer or FieldType.Number, _) or (FieldType.Any, LiteralKind.Number) =>
            literal.AsNumber == 0 ? "0" : literal.AsNumber!.Value.ToString("0.############################", CultureInfo.InvariantCulture),
        (FieldType.Boolean, _) or (FieldType.Any, LiteralKind.Boolean) => CSharp.Boolean(literal.AsBoolean!.Value),
        (FieldType.Flag, _) => literal.AsBoolean!.Value ? "1" : "0",
        (FieldType.Any or FieldType.Text or FieldType.Choice or FieldType.Currency or FieldType.EventName, _) => Text(literal.Text),
        _ => null,
    };

    private static string? Join(string open, IEnumerable<string?> parts, string close) =>
        parts.ToList() is var all && all.Contains(null) ? null : open + string.Join(",", all) + close;

    private static string Text(string text) =>
        "\"" + string.Concat(CSharp.WithoutLoneSurrogates(text).Select(c => c is '"' or '\\' ? "\\" + c : char.IsControl(c) || c is '\u2028' or '\u2029' ? CSharp.Escape(c) : c.ToString())) + "\"";
}
