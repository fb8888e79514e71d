using MetaCapi.Delivery.Tests;

/// <summary>The entry of a <see cref="ChildProcess"/>, since the test SDK owns <c>Main</c>. The runtime wants this name, in no namespace.</summary>
internal static class StartupHook
{
    public static void Initialize()
    {
        var words = Environment.GetCommandLineArgs();
        Environment.Exit(ChildProcess.Run(words[^3], words[^2], words[^1]));
    }
}
