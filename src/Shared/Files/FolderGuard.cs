using System.ComponentModel;
using System.Diagnostics;

#if FORMATS
namespace MetaCapi.Formats;
#else
namespace MetaCapi.Shared;
#endif

/// <summary>
/// Deletes a folder if this process is killed outright, as the system does to one that runs out of memory. DuckDB opens its files
/// by name, so they cannot be unlinked in advance. Instead a shell waits on a pipe, which closes however this process ends.
/// </summary>
internal sealed class FolderGuard(Process shell) : IDisposable
{
    private const string Script = """trap '' INT TERM HUP QUIT; read -r dismissed || command -p rm -rf -- "$1" """;

    /// <summary>Null where there is no POSIX shell.</summary>
    public static FolderGuard? TryStart(string folder)
    {
        var start = new ProcessStartInfo("/bin/sh", ["-c", Script, "metacapi-cleanup", folder])
        {
            WorkingDirectory = "/",
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment.Clear();
        try
        {
            return OperatingSystem.IsWindows() ? null : new FolderGuard(Process.Start(start)!);
        }
        catch (Win32Exception)
        {
            return null;
        }
    }

    public void Dispose()
    {
        using (shell)
        using (shell.StandardOutput)
        using (shell.StandardError)
        {
            try
            {
                using var pipe = shell.StandardInput.BaseStream;
                pipe.WriteByte((byte)'\n');
            }
            catch (IOException)
            {
                // Somebody has killed it.
            }
        }
    }
}
