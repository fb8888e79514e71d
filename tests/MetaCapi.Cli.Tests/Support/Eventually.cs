namespace MetaCapi.Cli.Tests;

internal static class Eventually
{
    /// <summary>Waits for what another process does. The limit only keeps a failure from hanging.</summary>
    public static async Task IsTrueAsync(Func<bool> condition)
    {
        for (var waits = 0; !condition(); waits++)
        {
            Assert.True(waits < 3600, "The condition did not come true within three minutes.");
            await Task.Delay(50);
        }
    }
}
