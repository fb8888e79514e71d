using System.Globalization;
using System.Text;
using MetaCapi.Catalogue;

namespace MetaCapi.Compiler.Tests;

/// <summary>Writes docs/fields.md from the catalogue.</summary>
internal static class FieldReference
{
    public static string Write()
    {
        var page = new StringBuilder("""
            # Fields

            <!-- Written from Catalogue/FieldList.cs by a test. -->

            These are the fields of Meta's that a [mapping](mapping.md) can fill. They follow Meta's documentation, and have not been checked against its live service. A hashed field takes one value or an array, and is [normalized](normalization.md) first. Other keys are allowed everywhere but at event level and in `user_data`, where they need `unchecked: true`.

            ## Requirements

            The build checks that a mapping has these, and the mapper that each row fills them.

            | Needed by | Fields |
            |---|---|

            """);
        foreach (var needs in EventRules.Requirements.Concat(EventRules.ItemRequirements).GroupBy(requirement => requirement.Subject))
        {
            page.Append(CultureInfo.InvariantCulture, $"| {char.ToUpperInvariant(needs.Key[0])}{needs.Key[1..]} | {Code(needs.Select(requirement => requirement.Path))} |\n");
        }

        page.Append("\nEvery event also needs a match key. Meta refuses keys that all lie within one of these sets, as fitting too many people:\n\n");
        foreach (var set in EventRules.BroadKeySets)
        {
            page.Append(CultureInfo.InvariantCulture, $"- {Code(FieldCatalogue.All.Where(field => (field.Bit & set) != 0).Select(field => field.Name))}\n");
        }

        foreach (var parent in FieldCatalogue.All.Prepend(FieldCatalogue.Event).Where(field => field.Children.Count > 0))
        {
            page.Append(CultureInfo.InvariantCulture, $"\n## {(parent.Path == "" ? "Event" : parent.Path)}\n\n| Field | Type | Meaning |\n|---|---|---|\n");
            foreach (var field in parent.Children)
            {
                page.Append(CultureInfo.InvariantCulture, $"| `{field.Name}` | {TypeOf(field)} | {field.Summary}{(field.Values.Length > 0 ? ": " + Code(field.Values) : "")} |\n");
            }
        }

        return page.ToString();
    }

    public static string TypeOf(FieldSpec field) => (field.Arity == Arity.Many ? "array of " : "") + field.Type switch
    {
        _ when field.IsHashed => "hashed",
        FieldType.Time or FieldType.EventTime => "time",
        FieldType.Flag => "0 or 1",
        FieldType.Any or FieldType.Object or FieldType.Integer or FieldType.Number or FieldType.Boolean => field.Type.ToString().ToLowerInvariant(),
        _ => "text",
    };

    private static string Code(IEnumerable<string> names) => string.Join(", ", names.Select(name => $"`{name}`"));
}
