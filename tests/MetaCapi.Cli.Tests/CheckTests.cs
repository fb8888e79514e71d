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
}
