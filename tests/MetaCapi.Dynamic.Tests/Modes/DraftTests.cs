using System.Text.Json;
using static MetaCapi.Dynamic.Tests.Modes.Table;

namespace MetaCapi.Dynamic.Tests.Modes;

public sealed class DraftTests
{
    [Fact]
    public void A_WooCommerce_export_with_titled_columns_works_as_it_is()
    {
        var table = new Table(
            ("Order Number", "1042"), ("Order Status", "Completed"), ("Order Date", "2026-03-02 12:00"), ("Customer Note", "Ring twice"), ("First Name (Shipping)", "Bob"),
            ("First Name (Billing)", "Mary"), ("State Code (Billing)", "MA"), ("Postcode (Billing)", "02108"), ("Country Code (Billing)", "US"), ("Email (Billing)", "mary@example.com"),
            ("Phone (Billing)", "650-555-1212"), ("Order Shipping Amount", "5"), ("Order Total Amount", "34.5"), ("Order Currency", "USD"));

        Assert.Equal(
            $$$"""{"event_name":"Purchase","event_time":{{{Time}}},"event_id":"1042","action_source":"website","user_data":{"em":"{{{Hash("mary@example.com")}}}","ph":"{{{Hash("16505551212")}}}","fn":"{{{Hash("mary")}}}","st":"{{{Hash("ma")}}}","zp":"{{{Hash("02108")}}}","country":"{{{Hash("us")}}}"},"custom_data":{"value":34.5,"currency":"USD","order_id":"1042"}}""",
            MapWithDraft(table));
    }

    [Fact]
    public void A_WooCommerce_guests_id_of_0_does_not_make_all_guests_one_person()
    {
        var table = new Table(
            ("order_id", "7"), ("order_date", Time), ("status", "completed"), ("shipping_total", "5"), ("order_total", "30"), ("order_currency", "EUR"),
            ("customer_id", "0"), ("customer_ip_address", "203.0.113.7"), ("billing_email", "a@b.co"));

        var added = JsonElement.Parse(MapWithDraft(table));

        Assert.Equal($$"""{"em":"{{Hash("a@b.co")}}","client_ip_address":"203.0.113.7"}""", added.GetProperty("user_data").ToString());
        Assert.Equal("""{"value":30,"currency":"EUR","order_id":"7"}""", added.GetProperty("custom_data").ToString());
    }

    [Fact]
    public void No_guess_sends_a_possible_identifier_plain()
    {
        var table = new Table(("id", "16505551212"), ("date", Time), ("Name", "Mary Smith"), ("Lineitem name", "Mug"), ("Kontakt", "mary@example.com"), ("referrer", "bob@example.com"), ("total", "5"), ("currency", "EUR"));

        var added = MapWithDraft(table);

        Assert.Contains($"\"event_id\":\"{Hash("16505551212")}\"", added, StringComparison.Ordinal);
        Assert.Contains($"\"em\":\"{Hash("mary@example.com")}\"", added, StringComparison.Ordinal);
        Assert.DoesNotMatch("16505551212|Mary|@", added);
    }

    [Fact]
    public void What_no_column_says_is_marked()
    {
        var yaml = DraftWriter.Write(DraftGuesser.Draft(["amount", "city"], []));

        Assert.Matches("# guess: .*\nevent_name: Purchase\n", yaml);
        Assert.Matches("# guess: .*\naction_source: website\n", yaml);
        Assert.Matches("(?s)# needed: [^\n]*\n# event_time: .*# needed: [^\n]*\n  # em: .*# needed: [^\n]*\n  # currency: ", yaml);
    }

    [Theory]
    [InlineData("a\" }\nevent_id: injected\n#")]
    [InlineData("null")]
    [InlineData("007")]
    [InlineData("{a: [b], *c, &d, 'e', \\f} # g")]
    [InlineData("x\u0085y\u2028z\uFEFF\0\e")]
    [InlineData("почта 📧")]
    public void A_columns_name_stays_text(string name)
    {
        var table = new Table(("date", Time), (name, "a@b.co"), (name + "2", "unused"));
        Assert.Equal($$$"""{"event_name":"Lead","event_time":{{{Time}}},"action_source":"website","user_data":{"em":"{{{Hash("a@b.co")}}}"}}""", MapWithDraft(table));
    }

    [Fact]
    public void Every_field_can_be_drafted()
    {
        List<string> columns = [.. Catalogue.FieldCatalogue.All.Where(field => field.Children.Count == 0 && !field.Path.Contains(".contents.", StringComparison.Ordinal)).Select(field => field.Path)];
        using var mapper = ModeMapper.Create(columns);
        Assert.Empty(mapper.UnusedColumns);
    }

    private static string MapWithDraft(Table table)
    {
        using var mapper = MappingCompiler.Compile(DraftWriter.Write(DraftGuesser.Draft(table.Columns, [table])), table.Columns);
        return table.Map(mapper);
    }
}
