using System.Diagnostics;
using System.Text;

namespace MetaCapi.Cli.Tests;

/// <summary>A temporary folder in which the real executable runs.</summary>
internal sealed class Workspace : IDisposable
{
    public const string Token = "EAAB-test-token-7f3a9c";

    private static readonly string Executable = Path.Combine(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "MetaCapi.Cli.exe" : "MetaCapi.Cli");

    public string Folder { get; } = Directory.CreateTempSubdirectory("metacapi-tests-").FullName;

    /// <summary>The tool's environment; null removes a variable. All tests share one cache, so that the C# compiler seldom starts.</summary>
    public Dictionary<string, string?> Variables { get; } = new()
    {
        ["METACAPI_CACHE"] = Path.Combine(AppContext.BaseDirectory, "mapping-cache"),
        ["META_ACCESS_TOKEN"] = Token,
        ["META_PIXEL_ID"] = null,
        ["META_APP_SECRET"] = null,
        ["NO_COLOR"] = null,
    };

    public string PathOf(string name) => Path.Combine(Folder, name);

    public string Write(string name, string text) => Write(name, Encoding.UTF8.GetBytes(text));

    public string Write(string name, byte[] bytes)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(PathOf(name))!);
        File.WriteAllBytes(PathOf(name), bytes);

        // A job would wait to see whether a new file still changes.
        File.SetLastWriteTimeUtc(PathOf(name), DateTime.UtcNow.AddMinutes(-1));
        return name;
    }

    public string Read(string name) => File.ReadAllText(PathOf(name));

    /// <summary>Runs the tool to its end. The arguments are split at spaces.</summary>
    public Task<Outcome> RunAsync(string arguments, string input = "") => FinishAsync(Start(arguments), input);

    /// <summary>Runs a line of shell, in which <c>metacapi</c> is the tool.</summary>
    public Task<Outcome> ShellAsync(string line)
    {
        if (!File.Exists(PathOf(".bin/metacapi")))
        {
            Directory.CreateDirectory(PathOf(".bin"));
            File.CreateSymbolicLink(PathOf(".bin/metacapi"), Executable);
        }

        Variables["PATH"] = $"{PathOf(".bin")}:{Environment.GetEnvironmentVariable("PATH")}";
        return FinishAsync(Start("bash", ["-o", "pipefail", "-c", line]), "");
    }

    /// <summary>Starts the tool with its standard input open. On Linux it hears SIGINT even if the test host was told to ignore that.</summary>
    public RunningTool Start(string arguments)
    {
        var words = arguments.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        return OperatingSystem.IsLinux() ? Start("env", ["--default-signal=INT", Executable, .. words]) : Start(Executable, words);
    }

    public void Dispose() => Directory.Delete(Folder, recursive: true);

    private static async Task<Outcome> FinishAsync(RunningTool tool, string input)
    {
        using (tool)
        {
            await tool.WriteAsync(input);
            tool.CloseInput();
            return await tool.WaitAsync();
        }
    }

    private RunningTool Start(string program, string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = Folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardOutputEncoding = Encoding.UTF8,
            StandardErrorEncoding = Encoding.UTF8,
        };
        foreach (var (name, value) in Variables)
        {
            start.Environment[name] = value;
        }

        return new RunningTool(Process.Start(start)!);
    }
}
