using System.Security.Cryptography;

namespace MetaCapi.Package.Tests;

public class QuickstartTests
{
    [Fact]
    public async Task The_demo_needs_no_credentials_and_prints_an_event_and_the_results()
    {
        var run = (await Command.RunAsync(BuiltProgram.StartInfo("samples/Quickstart"))).AssertSuccess();

        Assert.Contains("5 received, 0 failed, 0 skipped", run.Output);
        Assert.Contains(Convert.ToHexStringLower(SHA256.HashData("buyer.one@example.com"u8)), run.Output);
        Assert.Contains(Convert.ToHexStringLower(SHA256.HashData("16505550143"u8)), run.Output);
    }

    // The pixel id is not valid, so even without these guards no request could leave.
    [Theory]
    [InlineData("samples/Quickstart/orders.csv", "not-a-pixel", "made-up orders")]
    [InlineData("samples/Quickstart/orders.csv", "", "Set META_PIXEL_ID")]
    [InlineData("samples/Quickstart/absent.csv", "not-a-pixel", "cannot be read")]
    [InlineData("samples/Quickstart/purchase.capi.yaml", "not-a-pixel", "with the columns order_id,")]
    public async Task Only_a_users_own_file_goes_to_Meta(string file, string pixelId, string message)
    {
        var start = BuiltProgram.StartInfo("samples/Quickstart", "--send-to-meta", Repository.PathOf(file));
        (start.Environment["META_PIXEL_ID"], start.Environment["META_ACCESS_TOKEN"]) = (pixelId, "token");

        var run = await Command.RunAsync(start);

        Assert.Equal(2, run.ExitCode);
        Assert.Contains(message, run.Output);
    }
}
