namespace MetaCapi.Catalogue;

/// <summary>Looks fields up by path. The compiler and the run time share this source.</summary>
internal static class FieldCatalogue
{
    /// <summary>The bit of any <c>unchecked</c> key in <c>user_data</c>.</summary>
    public const ulong UnlistedMatchKey = 1;

    /// <summary>The bits of the two places of <c>extinfo</c> that Meta requires.</summary>
    public const ulong ExtinfoPlatform = 2, ExtinfoOsVersion = 4;

    /// <summary>Fields outside <c>user_data</c> whose presence <see cref="EventRules"/> asks about.</summary>
    private const string Tracked =
        " event_name event_time action_source messaging_channel data_processing_options_country data_processing_options_state"
        + " custom_data.value custom_data.currency custom_data.contents.id custom_data.contents.quantity"
        + " app_data.advertiser_tracking_enabled app_data.extinfo ";

    private static readonly Dictionary<string, FieldSpec> ByPath = new(StringComparer.Ordinal);

    static FieldCatalogue()
    {
        ByPath.Add(Event.Path, Event);
        var nextBit = ExtinfoOsVersion << 1;
        foreach (var field in All)
        {
            ByPath.Add(field.Path, field);
            ByPath[field.Path.Substring(0, Math.Max(0, field.Path.LastIndexOf('.')))].Children.Add(field);
            if (field.IsMatchKey || Tracked.Contains(" " + field.Path + " "))
            {
                field.Bit = nextBit != 0 ? nextBit : throw new InvalidOperationException("The field mask is full.");
                MatchKeys |= field.IsMatchKey ? field.Bit : 0;
                nextBit <<= 1;
            }
        }
    }

    /// <summary>The root object.</summary>
    public static FieldSpec Event { get; } = new("", FieldType.Object, "An event");

    public static IReadOnlyList<FieldSpec> All { get; } = FieldList.Create();

    /// <summary>The bits of all keys of <c>user_data</c>.</summary>
    public static ulong MatchKeys { get; } = UnlistedMatchKey;

    public static FieldSpec? Find(string path) => ByPath.TryGetValue(path, out var field) ? field : null;

    /// <summary>The bit that writing <paramref name="path"/> sets, listed or not.</summary>
    public static ulong BitOf(string path) =>
        Find(path)?.Bit ?? (path.StartsWith("user_data.", StringComparison.Ordinal) ? UnlistedMatchKey : 0);
}
