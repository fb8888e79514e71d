using System.Diagnostics;
using System.Globalization;
using System.Reflection;

namespace MetaCapi.Delivery.Tests;

/// <summary>Runs a static method of this assembly in a process of its own, which can have a small disk or a file size limit, or be killed.</summary>
internal sealed class ChildProcess : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private readonly Process _process;
    private readonly Task<string> _errors;

    private ChildProcess(Func<string, Task> method, string argument, params string[] wrapper)
    {
        var assembly = typeof(ChildProcess).Assembly.Location;
        var host = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";
        string[] words = [.. wrapper, host, assembly, method.Method.DeclaringType!.FullName!, method.Method.Name, argument];
        var start = new ProcessStartInfo(words[0], words[1..]) { RedirectStandardInput = true, RedirectStandardOutput = true, RedirectStandardError = true };
        start.Environment["DOTNET_STARTUP_HOOKS"] = assembly;

        // The runtime maps its code through a file, which a small file size limit would break.
        start.Environment["DOTNET_EnableWriteXorExecute"] = "0";
        _process = Process.Start(start)!;
        _errors = _process.StandardError.ReadToEndAsync();
    }

    public static ChildProcess Start(Func<string, Task> method, string argument) => new(method, argument);

    /// <summary>Gives the method a folder that is a disk of its own, which no other process sees.</summary>
    public static async Task RunOnDiskAsync(int kibibytes, Func<string, Task> method)
    {
        using var folder = new TempFolder();
        using var child = new ChildProcess(method, folder[""], OnDisk(kibibytes, folder[""]));
        await child.SucceedsAsync();
    }

    /// <summary>Gives the method a folder, and lets SIGXFSZ end the process as it does by default.</summary>
    public static async Task RunWithFileSizeLimitAsync(int kibibytes, Func<string, Task> method)
    {
        using var folder = new TempFolder();
        var script = string.Create(CultureInfo.InvariantCulture, $"ulimit -c 0 -f {kibibytes} && exec \"$@\"");
        using var child = new ChildProcess(method, folder[""], "env", "--default-signal=XFSZ", "bash", "-c", script, "bash");
        await child.SucceedsAsync();
    }

    public static string[] OnDisk(int kibibytes, string folder)
    {
        var script = string.Create(CultureInfo.InvariantCulture, $"mount -t tmpfs -o size={kibibytes}k tmpfs \"$0\" && exec \"$@\"");
        return ["unshare", "-rm", "sh", "-c", script, folder];
    }

    public Task<string?> ReadLineAsync() => _process.StandardOutput.ReadLineAsync().WaitAsync(Patience);

    public void CloseInput() => _process.StandardInput.Close();

    public async Task SucceedsAsync()
    {
        await _process.WaitForExitAsync().WaitAsync(Patience);
        Assert.True(_process.ExitCode == 0, $"The child process ended with {_process.ExitCode}. {await _errors}");
    }

    public void Kill()
    {
        _process.Kill();
        _process.WaitForExit();
    }

    public void Dispose()
    {
        Kill();
        _process.Dispose();
    }

    /// <summary>The child's side. A failed assertion ends it with its text on standard error.</summary>
    internal static int Run(string type, string method, string argument)
    {
        try
        {
            var found = Type.GetType(type)!.GetMethod(method, BindingFlags.Static | BindingFlags.NonPublic)!;
            found.CreateDelegate<Func<string, Task>>()(argument).GetAwaiter().GetResult();
            return 0;
        }
        catch (Exception error)
        {
            Console.Error.WriteLine(error);
            return 1;
        }
    }
}
