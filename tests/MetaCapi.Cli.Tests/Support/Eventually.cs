namespace MetaCapi.Cli.Tests;

internal static class Eventually
{
    /// <summary>How long any test waits for another process. It only keeps a failure from hanging.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    public static async Task IsTrueAsync(Func<bool> condition)
    {
        using var patience = new CancellationTokenSource(Patience);
        while (!condition())
        {
            await Task.Delay(50, patience.Token);
        }
    }
}
