namespace MetaCapi.Cli.Tests;

public sealed class UsageTests
{
    // Each send names a loopback endpoint or the sandbox, so that a check which breaks still reaches nothing else.
    [Theory]
    [InlineData("prevew", "Did you mean 'preview'?")]
    [InlineData("preview", "INPUT is missing")]
    [InlineData("preview orders.csv --limt 1", "Did you mean '--limit'?")]
    [InlineData("preview orders.csv --limit few", "--limit must be a whole number")]
    [InlineData("preview orders.csv --limit", "--limit needs a value")]
    [InlineData("preview orders.csv --now 03/04/2026", "--now must be an ISO 8601 time")]
    [InlineData("preview orders.csv m.yaml", "Name a mapping with -m")]
    [InlineData("preview absent.csv", "absent.csv")]
    [InlineData("preview orders.csv -m absent.yaml", "absent.yaml(1,1): error CAPI")]
    [InlineData("preview orders.csv --action-source shop", "not an action source")]
    [InlineData($"send orders.csv --sandbox --access-token {Workspace.Token}", "META_ACCESS_TOKEN")]
    [InlineData($"send orders.csv --endpoint http://127.0.0.1:0 --access-token-file {Workspace.Token}", "--access-token-file")]
    [InlineData("send orders.csv --endpoint http://127.0.0.1:0", "--pixel-id")]
    [InlineData("send orders.csv --endpoint ftp://127.0.0.1:0 --pixel-id 1", "--endpoint must")]
    [InlineData("send orders.csv --sandbox --batch-size 1001", "--batch-size must be from 1 to 1000")]
    [InlineData("send orders.csv -m m.yaml --sandbox --rejects orders.csv", "already uses")]
    [InlineData("send orders.csv -m m.yaml --sandbox --state m.yaml", "m.yaml")]
    [InlineData("replay orders.csv --sandbox", "orders.csv")]
    [InlineData("init orders.csv -o m.yaml", "--force")]
    public async Task Bad_usage_exits_with_2_names_the_fix_and_changes_nothing(string arguments, string said)
    {
        using var workspace = Orders.Prepare();

        Assert.Empty((await workspace.RunAsync(arguments)).Is(2, said).Output);
        Assert.Equal((Orders.Mapping, Orders.Csv(3)), (workspace.Read("m.yaml"), workspace.Read("orders.csv")));
    }

    [Fact]
    public async Task A_send_needs_a_token()
    {
        using var workspace = Orders.Prepare();
        workspace.Variables["META_ACCESS_TOKEN"] = null;
        (await workspace.RunAsync("send orders.csv -m m.yaml --pixel-id 1 --endpoint http://127.0.0.1:0")).Is(2, "Set META_ACCESS_TOKEN");
    }
}
