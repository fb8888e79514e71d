using System.Diagnostics;

namespace MetaCapi.Tests;

/// <summary>Starts another project of the checkout, which the test project must reference so that it is built.</summary>
internal static class BuiltProgram
{
    /// <summary>Runs it from its own output folder: the copy beside the tests lacks the libraries that they take from ASP.NET Core.</summary>
    public static ProcessStartInfo StartInfo(string projectFolder, params IEnumerable<string> arguments)
    {
        var output = new DirectoryInfo(AppContext.BaseDirectory);
        var assembly = Repository.PathOf($"{projectFolder}/bin/{output.Parent!.Name}/{output.Name}/{Path.GetFileName(projectFolder)}.dll");
        return new ProcessStartInfo(Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet", [assembly, .. arguments]) { RedirectStandardOutput = true };
    }
}
