namespace MetaCapi.Cli.Tests;

public sealed class CheckTests
{
    [Fact]
    public async Task Warnings_pass_and_errors_do_not()
    {
        using var workspace = Orders.Prepare();
        workspace.Write("unwise.yaml", Orders.Mapping.Replace("EUR", "EURO", StringComparison.Ordinal));
        workspace.Write("wrong.yaml", Orders.Mapping.Replace("{ source: email", "{ source: emial", StringComparison.Ordinal));

        var unwise = (await workspace.RunAsync("check m.yaml unwise.yaml wrong.yaml")).Is(0, "3 files: 0 errors, 1 warning");
        var wrong = (await workspace.RunAsync("check wrong.yaml --input orders.csv")).Is(2, "1 error");

        Assert.Matches(@"^unwise\.yaml\(12,13\): warning CAPI\d+: 'EURO'", Assert.Single(unwise.Lines));
        Assert.Matches(@"^wrong\.yaml\(6,17\): error CAPI\d+: .*Did you mean 'email'\?", Assert.Single(wrong.Lines));
    }

    [Theory]
    [InlineData("ph: { source: billing.phnoe }", "user_data.ph reads 'billing.phnoe', which none of the first 2 rows has. Did you mean 'billing.phone'?")]
    [InlineData("zp: { source: billing.phnoe, default: '02108' }", "user_data.zp reads 'billing.phnoe', which none")]
    [InlineData("ph: { coalesce: [{ source: billing.phnoe }, { source: billing.phone }] }", "user_data.ph reads 'billing.phnoe', which none")]
    [InlineData("ph: { source: mobile }", "user_data.ph reads 'mobile', which none of the first 2 rows has.")]
    [InlineData("zp: { source: billing.zip }", "user_data.zp reads 'billing.zip', which is empty in the first 2 rows.")]
    [InlineData("zp: { coalesce: [{ source: billing.zip }] }", "user_data.zp reads 'billing.zip', which is empty")]
    [InlineData("fn: { source: friends.example }", "user_data.fn reads 'friends.example', which none of the first 2 rows has.\n")]
    [InlineData("\nwhere: { billing.phnoe: { present: false } }", "where reads 'billing.phnoe', which none")]
    [InlineData("\nwhere: { billing.zip: '02108' }", "where reads 'billing.zip', which is empty")]
    [InlineData("\ncustom_data: { contents: { each: lines, fields: { id: { source: sku }, quantity: { source: qyt } } } }",
        "custom_data.contents.quantity reads 'qyt', which no item in the first 2 rows has. Did you mean 'qty'?")]
    public async Task A_column_without_a_value_in_the_first_rows_is_a_warning(string rule, string warning)
    {
        var outcome = (await CheckNestedAsync(rule)).Is(0, "0 errors, 1 warning");

        Assert.Matches(@"^nested\.yaml\(\d+,\d+\): warning CAPI301: ", outcome.Output);
        Assert.Contains(warning, outcome.Output, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("ph: { source: Billing.Phone }")]
    [InlineData("zp: { source: billing.zip, default: '02108' }")]
    [InlineData("ph: { coalesce: [{ source: billing.zip }, { source: billing.phone }] }")]
    [InlineData("\nwhere: { billing.zip: { present: false } }")]
    public async Task A_column_that_some_row_fills_or_that_may_be_empty_is_no_warning(string rule) =>
        Assert.Empty((await CheckNestedAsync(rule)).Is(0, "0 errors, 0 warnings").Lines);

    private static async Task<Outcome> CheckNestedAsync(string rule)
    {
        using var workspace = new Workspace();
        workspace.Write("orders.jsonl", """
            {"id": 1, "at": 5, "email": "a@example.com", "billing": {"zip": ""}, "lines": [], "friends": {"b@example.com": 1}}
            {"id": 2, "at": 5, "email": "b@example.com", "billing": {"zip": null, "phone": "+16505551212"}, "lines": [{"sku": "A", "qty": 1}]}
            """);
        workspace.Write("nested.yaml", $$"""
            event_name: Lead
            event_time: { source: at }
            event_id: { source: id }
            action_source: email
            user_data:
              em: { source: email }
              {{rule}}
            """);
        return await workspace.RunAsync("check nested.yaml --input orders.jsonl");
    }
}
