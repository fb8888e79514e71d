using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace MetaCapi.Delivery;

/// <summary>What all names of a file or folder have in common, hard links and bind mounts included.</summary>
internal readonly partial record struct FileIdentity(ulong Device, ulong Number)
{
    /// <summary>
    /// Null if there is no such file, or the system does not tell. On Unix the file is not opened: closing it would drop the locks that
    /// SQLite holds on it for this process.
    /// </summary>
    public static FileIdentity? Of(string path)
    {
        try
        {
            // Some network and user-space file systems give every file the number 0.
            return Ask(path) is { Number: not 0 } identity ? identity : null;
        }
        catch (Exception error) when (error is EntryPointNotFoundException or IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    // The offsets are those of struct statx, of macOS's struct stat, and of BY_HANDLE_FILE_INFORMATION.
    private static FileIdentity? Ask(string path)
    {
        Span<byte> status = stackalloc byte[256];
        if (OperatingSystem.IsLinux())
        {
            const int CurrentFolder = -100;
            const uint WantNumber = 0x100;
            return LinuxStatus(CurrentFolder, path, 0, WantNumber, status) == 0 ? new(Read<ulong>(status, 136), Read<ulong>(status, 32)) : null;
        }

        if (OperatingSystem.IsMacOS())
        {
            var result = RuntimeInformation.ProcessArchitecture == Architecture.X64 ? IntelMacStatus(path, status) : MacStatus(path, status);
            return result == 0 ? new(Read<uint>(status, 0), Read<ulong>(status, 8)) : null;
        }

        // Opening a pipe or a device by its name could use it up.
        if (OperatingSystem.IsWindows() && !path.StartsWith(@"\\.\", StringComparison.Ordinal))
        {
            using var file = File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);
            return WindowsStatus(file, status) != 0 ? new(Read<uint>(status, 28), Read<ulong>(status, 44)) : null;
        }

        return null;
    }

    private static T Read<T>(ReadOnlySpan<byte> status, int offset)
        where T : struct => MemoryMarshal.Read<T>(status[offset..]);

    [LibraryImport("libc", EntryPoint = "statx", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int LinuxStatus(int folder, string path, int flags, uint wanted, Span<byte> status);

    [LibraryImport("libc", EntryPoint = "stat", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int MacStatus(string path, Span<byte> status);

    [LibraryImport("libc", EntryPoint = "stat$INODE64", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int IntelMacStatus(string path, Span<byte> status);

    [LibraryImport("kernel32", EntryPoint = "GetFileInformationByHandle")]
    private static partial int WindowsStatus(SafeFileHandle file, Span<byte> status);
}
