using System.Runtime.InteropServices;

namespace MetaCapi.Delivery;

/// <summary>The size past which this process may not write to any file, as <c>ulimit -f</c> sets it.</summary>
internal static partial class FileSizeLimit
{
    // RLIMIT_FSIZE and SIGXFSZ have these numbers on Linux and on macOS.
    private const int FileSizeResource = 1;
    private const PosixSignal LimitExceeded = (PosixSignal)25;

    // Each package that links this file registers once. Any one registration is enough, and none is ever undone, so they do not interfere.
    private static PosixSignalRegistration? _survival;

    /// <summary>
    /// The limit in bytes, or <see cref="long.MaxValue"/>. By default a write past it kills the process, so once a limit is found,
    /// that signal is caught for good and such a write merely fails.
    /// </summary>
    public static long ReadAndMakeSurvivable()
    {
        var isKnownLayout = (OperatingSystem.IsLinux() || OperatingSystem.IsMacOS()) && Environment.Is64BitProcess;
        Span<ulong> softAndHard = stackalloc ulong[2];
        if (!isKnownLayout || GetLimit(FileSizeResource, softAndHard) != 0 || softAndHard[0] >= long.MaxValue)
        {
            return long.MaxValue;
        }

        LazyInitializer.EnsureInitialized(ref _survival, () => PosixSignalRegistration.Create(LimitExceeded, signal => signal.Cancel = true));
        return (long)softAndHard[0];
    }

    [LibraryImport("libc", EntryPoint = "getrlimit")]
    private static partial int GetLimit(int resource, Span<ulong> softAndHard);
}
