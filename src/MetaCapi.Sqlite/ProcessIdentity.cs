using System.Diagnostics;
using System.Globalization;

namespace MetaCapi.Sqlite;

/// <summary>Names a process well enough for another to tell that it has ended.</summary>
/// <param name="Host">Equal only for processes that give a pid the same meaning. Empty if that cannot be told.</param>
/// <param name="Pid">The process's id there.</param>
/// <param name="Started">On Linux, clock ticks from the boot, which tell it from a later process with its pid. Elsewhere 0.</param>
internal sealed record ProcessIdentity(string Host, int Pid, long Started)
{
    public static ProcessIdentity Current { get; } = OperatingSystem.IsLinux() ? OnLinux() : new(Environment.MachineName, Environment.ProcessId, 0);

    /// <summary>False when in doubt.</summary>
    public bool HasEnded()
    {
        if (Host == "" || Host != Current.Host)
        {
            return false;
        }

        if (OperatingSystem.IsLinux() && ReadStatus($"{Pid}") is { } status)
        {
            return status.IsZombie || status.Started != Started;
        }

        // /proc may hide other users' processes, which this still finds.
        try
        {
            Process.GetProcessById(Pid).Dispose();
            return false;
        }
        catch (ArgumentException)
        {
            return true;
        }
    }

    private static ProcessIdentity OnLinux()
    {
        var boot = ReadText("/proc/sys/kernel/random/boot_id")?.Trim();
        var pids = ReadLink("/proc/self/ns/pid");
        var isOwnProc = ReadLink("/proc/self") == $"{Environment.ProcessId}";
        if (boot is null || pids is null || !isOwnProc || ReadStatus("self") is not { } status)
        {
            return new("", Environment.ProcessId, 0);
        }

        // A time namespace shifts the start times that its processes see.
        return new($"{boot} {pids} {ReadLink("/proc/self/ns/time")}", Environment.ProcessId, status.Started);
    }

    private static (bool IsZombie, long Started)? ReadStatus(string process)
    {
        // Fields 3 and 22 of proc_pid_stat(5). Field 2 is the name in brackets, which may hold anything.
        var text = ReadText($"/proc/{process}/stat") ?? "";
        var fields = text[(text.LastIndexOf(')') + 1)..].Split(' ', StringSplitOptions.RemoveEmptyEntries);
        return fields.Length > 19 && long.TryParse(fields[19], CultureInfo.InvariantCulture, out var started) ? (fields[0] is "Z" or "X", started) : null;
    }

    private static string? ReadText(string path) => UnlessUnreadable(() => File.ReadAllText(path));

    private static string? ReadLink(string path) => UnlessUnreadable(() => new FileInfo(path).LinkTarget);

    private static string? UnlessUnreadable(Func<string?> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
