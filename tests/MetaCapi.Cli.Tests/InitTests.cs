using static MetaCapi.Cli.Tests.Orders;

namespace MetaCapi.Cli.Tests;

public sealed class InitTests
{
    [Fact]
    public async Task The_draft_for_a_Shopify_export_works_as_it_is()
    {
        using var workspace = new Workspace();
        workspace.Write("export.csv", """
            Name,Email,Financial Status,Paid at,Currency,Subtotal,Total,Created at,Lineitem quantity,Lineitem name,Billing Name,Billing City,Billing Zip,Billing Province,Billing Country,Billing Phone,Id,Phone
            #1001,Mary@example.com,paid,2026-03-02 07:01:00 -0500,USD,30.00,34.50,2026-03-02 07:00:00 -0500,1,Mug,Mary Smith,Boston,'02108,MA,US,(650) 555-1212,5512345678901,
            #1001,Mary@example.com,,,,,,2026-03-02 07:00:00 -0500,2,Tea,,,,,,,,
            """);

        (await workspace.RunAsync("init export.csv -o shop.capi.yaml")).Is(0, "Next: metacapi preview export.csv -m shop.capi.yaml");
        var added = Assert.Single((await workspace.RunAsync("preview export.csv -m shop.capi.yaml --now 2026-03-03")).Is(0, "1 skipped").Json);

        Assert.Equal(("Purchase", "1772452800", "#1001"), (added.At("event_name"), added.At("event_time"), added.At("event_id")));
        Assert.Equal((Hash("mary@example.com"), Hash("16505551212"), Hash("02108")), (added.At("user_data.em"), added.At("user_data.ph"), added.At("user_data.zp")));
        Assert.Equal((34.5m, "USD"), (added.GetProperty("custom_data").GetProperty("value").GetDecimal(), added.At("custom_data.currency")));
        Assert.DoesNotContain("Mary", workspace.Read("shop.capi.yaml"), StringComparison.Ordinal);
    }

    [Fact]
    public async Task No_currency_is_invented()
    {
        using var workspace = Prepare();

        Assert.Contains("\n  # currency: USD\n", (await workspace.RunAsync("init orders.csv")).Is(0, "still needs custom_data.currency").Output, StringComparison.Ordinal);
        Assert.Contains("\n  currency: CHF\n", (await workspace.RunAsync("init orders.csv --currency chf")).Is(0).Output, StringComparison.Ordinal);
    }
}
