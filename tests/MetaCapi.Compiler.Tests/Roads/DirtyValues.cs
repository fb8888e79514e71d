namespace MetaCapi.Compiler.Tests;

/// <summary>A Purchase by the paths of its fields, and seeded values for each as exports have them.</summary>
internal static class DirtyValues
{
    public static readonly OrderedDictionary<string, string> Purchase = new()
    {
        ["event_name"] = "Purchase",
        ["event_time"] = "1772452800",
        ["event_id"] = "A-1",
        ["action_source"] = "other",
        ["event_source_url"] = "https://shop.example/",
        ["opt_out"] = "false",
        ["data_processing_options"] = "LDU",
        ["data_processing_options_country"] = "0",
        ["data_processing_options_state"] = "0",
        ["user_data.em"] = "ann@example.com",
        ["user_data.ph"] = "+1 617 555 0143",
        ["user_data.zp"] = "02134",
        ["user_data.country"] = "DE",
        ["user_data.external_id"] = "c1",
        ["user_data.lead_id"] = "1054074580940001",
        ["user_data.madid"] = "38400000-8cf0-11bd-b23e-10b96e40000d",
        ["user_data.client_ip_address"] = "203.0.113.7",
        ["user_data.client_user_agent"] = "Mozilla/5.0",
        ["user_data.fbc"] = "fb.1.1772452000000.IwAR0",
        ["custom_data.value"] = "19,990",
        ["custom_data.currency"] = "JPY",
        ["custom_data.order_id"] = "A-1",
        ["custom_data.num_items"] = "1",
        ["custom_data.content_name"] = "Mug",
        ["custom_data.content_type"] = "product",
    };

    private static readonly string[] ForAnyField = ["NULL", "n/a", "(not set)", "undefined", "-", "0", "-1", "42.0", "6.11824E+12", "12E45678", "true", "ann@example.com"];

    private static readonly Dictionary<string, string[]> ByField = new()
    {
        ["event_name"] = ["Lead", "PURCHASE", "add to cart", "QuoteSent"],
        ["event_time"] = ["2026-03-02", "2026-03-02T13:00:00+01:00", "1772452800000", "02/03/2026", "2 March 2026 11:00", "2020-01-01", "2027-01-01"],
        ["event_id"] = ["00000000-0000-0000-0000-000000000000", "007", "42.10"],
        ["action_source"] = ["Physical_Store", "in_store", "phone call"],
        ["event_source_url"] = ["https://shop.example/t?email=ann%40example.com&a=1", "https://shop.example/?q=a+b"],
        ["opt_out"] = ["1.0", "Y", "off", "X", "ja"],
        ["data_processing_options"] = ["[LDU]", "ldu", "[\"LDU\"]", "[]", "CCPA"],
        ["user_data.em"] = ["Ann@Example.com"],
        ["user_data.ph"] = ["4915123456789", "0151 23456789", "p:+16175550143"],
        ["user_data.zp"] = ["z:02134", "2134"],
        ["user_data.country"] = ["Mexico", "us"],
        ["user_data.lead_id"] = ["l:1054074580940001"],
        ["user_data.madid"] = ["00000000-0000-0000-0000-000000000000"],
        ["user_data.client_ip_address"] = ["127.0.0.1", "10.0.0.4", "[2001:db8::1]:443"],
        ["user_data.fbc"] = ["fb.1.1772452000.IwAR0", "fb.1.1772452000000.null"],
        ["custom_data.value"] = ["-22.5", "10 EUR", "¥12,000", "1.234,50", "19.90", "1 234", "5k"],
        ["custom_data.currency"] = ["usd", "RMB", "clp", "dollars"],
        ["custom_data.num_items"] = ["0.75", "3.0", "1,000", "four"],
        ["custom_data.content_name"] = ["+44 7700 900123", "say \"hi\", é"],
        ["custom_data.content_type"] = ["Product Group", "bundle"],
    };

    /// <summary>Every value for every field, each in a case and a padding that the seed chooses.</summary>
    public static IEnumerable<(string Path, string Text)> All(int seed)
    {
        var random = new Random(seed);
        return [.. Purchase.Keys.SelectMany(path => ForAnyField.Concat(ByField.GetValueOrDefault(path, [])).Select(text => (path, Disguise(text, random))))];
    }

    private static string Disguise(string text, Random random) => random.Next(8) switch
    {
        0 => text.ToUpperInvariant(),
        1 => text.ToLowerInvariant(),
        2 => $" {text} ",
        _ => text,
    };
}
