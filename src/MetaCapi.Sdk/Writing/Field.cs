using System.ComponentModel;
using MetaCapi.Catalogue;

namespace MetaCapi.CompilerServices;

/// <summary>For generated code: a field that a mapping writes, looked up once in the catalogue.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class Field
{
    /// <summary>Looks up <paramref name="path"/>. A row that leaves a <paramref name="required"/> field empty fails.</summary>
    public Field(string path, bool required = false)
    {
        Path = path;
        IsRequired = required;
        Spec = FieldCatalogue.Find(path);
        Type = Spec?.Type ?? FieldType.Any;
        Role = Spec?.Role ?? FieldRole.None;
        Bit = FieldCatalogue.BitOf(path);
        Importance = ImportanceOf(path, Spec);
        Landmark = Landmarks.Of(path);
        IsNamedAsContact = Spec is null && ContactNames.Match(path);
        LeadPrefix = Spec?.Name switch { "lead_id" => "l", "ad_id" => "ag", "adset_id" => "as", "campaign_id" => "c", _ => null };
    }

    internal string Path { get; }

    internal bool IsRequired { get; }

    internal FieldSpec? Spec { get; }

    internal FieldType Type { get; }

    internal FieldRole Role { get; }

    internal ulong Bit { get; }

    internal Importance Importance { get; init; }

    internal Landmark Landmark { get; }

    /// <summary>Whether it is a key of the user's own that is named like an email address or a phone number.</summary>
    internal bool IsNamedAsContact { get; }

    /// <summary>The letters that Meta's lead download puts, with a colon, before this field's values.</summary>
    internal string? LeadPrefix { get; }

    /// <summary>The number of the watched rule that writes it, or 0.</summary>
    internal byte Rule { get; init; }

    internal bool IsInContents => Path.StartsWith("custom_data.contents", StringComparison.Ordinal) && Path.AsSpan("custom_data.contents".Length) is [] or ['.', ..];

    private static Importance ImportanceOf(string path, FieldSpec? spec) => path.Split('.') switch
    {
        _ when spec is { IsMatchKey: true } => Importance.MatchKey,
        _ when spec is { Role: FieldRole.EventKey } => Importance.Essential,
        ["custom_data", "value" or "currency"] => Importance.Money,
        ["app_data", "advertiser_tracking_enabled" or "application_tracking_enabled" or "extinfo"] => Importance.Essential,
        ["custom_data" or "app_data" or "attribution_data" or "original_event_data", _, ..] => Importance.Detail,
        ["event_source_url" or "referrer_url" or "customer_segmentation" or "advanced_measurement_table"] => Importance.Detail,
        _ => Importance.Essential,
    };
}

/// <summary>What it costs a row when a field's value cannot be read.</summary>
internal enum Importance : byte
{
    /// <summary>The row fails: the field says what the event is, or guards consent.</summary>
    Essential,

    /// <summary>The key is left out and counted as unusable.</summary>
    MatchKey,

    /// <summary>The row fails if its event needs the value or currency. Otherwise it is a detail.</summary>
    Money,

    /// <summary>The field is left out, with a finding.</summary>
    Detail,
}
