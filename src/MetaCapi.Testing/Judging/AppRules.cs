using System.Text.Json;

namespace MetaCapi.Testing.Judging;

/// <summary>The rules for <c>app_data</c>.</summary>
internal static class AppRules
{
    public static void CheckRequired(JsonElement appData, Findings findings)
    {
        if (!appData.Member("advertiser_tracking_enabled"u8).IsPresent())
        {
            findings.RefuseSchema("app_data.advertiser_tracking_enabled", "is required for an app event");
        }
        else if (!appData.Member("extinfo"u8).IsPresent())
        {
            findings.RefuseSchema("app_data.extinfo", "is required for an app event");
        }
    }

    public static void Extinfo(JsonElement value, string path, Findings findings)
    {
        if (value.ValueKind != JsonValueKind.Array || value.GetArrayLength() != 16)
        {
            findings.RefuseSchema(path, "must be an array of 16 values, with empty strings for gaps");
        }
        else if (!value[0].Is("a2"u8) && !value[0].Is("i2"u8))
        {
            findings.RefuseSchema(path, "must start with a2 for Android or i2 for iOS");
        }
        else if (!value[4].IsPresent())
        {
            findings.Refuse(Subcode.MissingOsVersion, "app_data.extinfo needs the OS version at index 4.");
        }
        else if (value.EnumerateArray().Where((item, i) => item.ValueKind != JsonValueKind.String && !(i is 9 or 10 or 12 or 13 or 14 && item.IsInteger())).Any())
        {
            findings.RefuseSchema(path, "must hold strings; only indexes 9, 10 and 12 to 14 may be integers");
        }
    }
}
