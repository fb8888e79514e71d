namespace MetaCapi.Testing.Tests.Judging;

public sealed class EmptyPostTests
{
    [Theory]
    [InlineData("123", Rig.Token, "400: 100", true)]
    [InlineData("123", "another", "400: 190", false)]
    [InlineData("456", Rig.Token, "400: 100/33", false)]
    public async Task An_empty_list_is_refused_as_such_only_once_token_and_pixel_are_good(string pixel, string token, string outcome, bool saysEmpty)
    {
        await using var rig = await Rig.StartAsync(new() { Pixels = { ["123"] = Rig.Token } });

        var answer = await rig.PostAsync(Rig.Body([], token: token), $"v26.0/{pixel}/events");

        Assert.Equal(outcome, answer.Outcome);
        Assert.Equal(saysEmpty, answer.Error.GetProperty("message").GetString().StartsWith("(#100) param data must be non-empty", StringComparison.Ordinal));
    }
}
