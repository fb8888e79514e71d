using MetaCapi.Catalogue;

namespace MetaCapi.Dynamic;

/// <summary>A mapping in the making: which column fills which field.</summary>
internal sealed class MappingDraft(IReadOnlyList<string> columns)
{
    private const string CustomPrefix = "custom_data.";

    private readonly Dictionary<string, DraftRule> _rules = [];

    public IReadOnlyList<string> Columns => columns;

    /// <summary>In the catalogue's order, with keys of the user's own last.</summary>
    public IEnumerable<DraftRule> Rules =>
        FieldCatalogue.All.Select(spec => Find(spec.Path)).OfType<DraftRule>().Concat(_rules.Values.Where(rule => FieldCatalogue.Find(rule.Path) is null));

    /// <summary>A column that every row to be sent has filled, and why.</summary>
    public (string Column, string Remark)? Filter { get; set; }

    /// <summary>A column by which the user may want to choose rows.</summary>
    public string? StatusColumn { get; set; }

    public IEnumerable<string> UnusedColumns => columns.Except(_rules.Values.SelectMany(rule => rule.Columns));

    public bool IdentifiesCustomers => !EventRules.AreTooBroad(_rules.Values.Where(rule => !rule.IsGap).Aggregate(0UL, (mask, rule) => mask | FieldCatalogue.BitOf(rule.Path)));

    /// <summary>Gives each field the columns that have its wire name, its path or one of its everyday names.</summary>
    public static MappingDraft FromNames(IReadOnlyList<string> columns)
    {
        var draft = new MappingDraft(columns);
        var free = columns.GroupBy(Names.Fold).ToDictionary(same => same.Key, same => same.ToList());
        foreach (var field in FieldCatalogue.All.Where(TakesAColumn))
        {
            var names = NamesOf(field).Where(name => free.ContainsKey(Names.Fold(name))).DistinctBy(Names.Fold).Take(HasFallbacks(field) ? Limits.RuleParts : 1).ToList();
            if (names.Count > 0)
            {
                draft.Set(new DraftRule(field.Path, [.. names.Select(Claim)]));
            }
        }

        foreach (var column in draft.UnusedColumns.Where(IsOwnKey).ToList())
        {
            draft.Set(new DraftRule(column, [column]));
        }

        return draft;

        string Claim(string name)
        {
            free.Remove(Names.Fold(name), out var same);
            return same!.Contains(name) ? name : same[0];
        }
    }

    /// <summary>Whether any of several columns will do, as with a billing and a shipping phone. An id must keep one form.</summary>
    public static bool HasFallbacks(FieldSpec field) => field.IsHashed && field.Type != FieldType.ExternalId;

    public DraftRule? Find(string path) => _rules.GetValueOrDefault(path);

    public void Set(DraftRule rule) => _rules[rule.Path] = rule;

    public void Remove(string path) => _rules.Remove(path);

    private static bool TakesAColumn(FieldSpec field) =>
        (field.Type != FieldType.Object || field.Arity == Arity.Many) && !field.Path.StartsWith("custom_data.contents.", StringComparison.Ordinal);

    // Exports use names such as campaign_id or scope for other things, so attribution is read only by its whole path.
    private static IEnumerable<string> NamesOf(FieldSpec field) => field.Path.Split('.')[0] is "attribution_data" or "original_event_data"
        ? [field.Path, field.Path.Replace('.', '_')]
        : [field.Path, field.Path.Replace('.', '_'), field.Name, .. field.Aliases];

    private static bool IsOwnKey(string column) =>
        column.Length > CustomPrefix.Length && column.StartsWith(CustomPrefix, StringComparison.Ordinal) && FieldCatalogue.Find(column) is null
        && column[CustomPrefix.Length..].All(c => char.IsAsciiLetterOrDigit(c) || c == '_');
}
