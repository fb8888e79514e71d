using System.Data;
using System.Data.Common;
using System.Text.Json;
using static MetaCapi.OldProgram.Expect;

namespace MetaCapi.OldProgram;

[CapiMapper<TableRow>("untyped.capi.yaml")]
internal sealed partial class TableMapper;

[CapiMapper<Dictionary<string, string>>("untyped.capi.yaml")]
internal sealed partial class DictionaryMapper;

[CapiMapper<JsonElement>("untyped.capi.yaml")]
internal sealed partial class JsonMapper;

[CapiMapper<DbDataReader>("untyped.capi.yaml")]
internal sealed partial class ReaderMapper;

/// <summary>One row, in each of the shapes whose columns are bound at run time.</summary>
internal static class UntypedRows
{
    private static readonly Dictionary<string, string> Values = new()
    {
        ["bought_at"] = "02/03/2026 10:00",
        ["id"] = " app-7 ",
        ["email"] = "Greta.Lindner@example.com",
        ["phone"] = "+49 30 23125123",
        ["total"] = "12.50",
        ["currency"] = "",
        ["skus"] = "A-1|B-2",
        ["lines"] = """[{ "sku": "A-1", "quantity": 2 }]""",
        ["store"] = """{ "code": "berlin-1" }""",
        ["seats"] = "3",
        ["renews_at"] = "2026-03-03T10:00:00Z",
        ["coupon"] = "SPRING",
        ["tracking"] = "true",
        ["schemes"] = """["shop", "shopapp"]""",
        ["os_version"] = "15.0",
    };

    private static readonly string Expected = $$"""
        {
          "event_name": "Purchase",
          "event_time": {{Rig.EventSeconds}},
          "event_id": "APP-7",
          "action_source": "app",
          "user_data": { "em": "{{Sha256("greta.lindner@example.com")}}", "ph": "{{Sha256("493023125123")}}", "country": "{{Sha256("de")}}" },
          "custom_data": {
            "value": 12.50,
            "currency": "EUR",
            "content_ids": ["a-1", "b-2"],
            "contents": [{ "id": "A-1", "quantity": 2 }],
            "store_data": { "store_code": "berlin-1" },
            "seats": 3,
            "renews_at": 1772532000,
            "coupon_digest": "{{Sha256("SPRING")}}"
          },
          "app_data": {
            "advertiser_tracking_enabled": 1,
            "url_schemes": ["shop", "shopapp"],
            "extinfo": ["a2", "com.example.shop", "", "", "15.0", "", "", "", "", "", "", "", "", "", "", ""]
          }
        }
        """;

    public static async Task CheckAsync()
    {
        await Rig.ExpectEventAsync([new OwnTableRow()], new TableMapper(), Expected);
        await Rig.ExpectEventAsync([Values], new DictionaryMapper(), Expected);
        await Rig.ExpectEventAsync([JsonSerializer.SerializeToElement(Values)], new JsonMapper(), Expected);

        using var table = new DataTable();
        table.Columns.AddRange([.. Values.Keys.Select(name => new DataColumn(name))]);
        table.Rows.Add([.. Values.Values]);
        using var reader = table.CreateDataReader();
        await Rig.ExpectEventAsync(reader.AsRows().ToBlockingEnumerable(), new ReaderMapper(), Expected);
    }

    private sealed class OwnTableRow : TableRow
    {
        public override IReadOnlyList<string> Columns { get; } = [.. Values.Keys];

        public override Cell this[int ordinal] => Cell.FromText(Values[Columns[ordinal]]);
    }
}
