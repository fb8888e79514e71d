using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace MetaCapi.Delivery;

/// <summary>
/// Lets one writer at a time append to a file, among all processes, and a crash frees it. The framework's own file locks will not do:
/// every reader holds one for as long as it has the file open. The thread that takes it must dispose it.
/// </summary>
internal sealed partial class AppendLock : IDisposable
{
    // Linux's F_OFD_SETLK. Such a lock belongs to the open file, so it also works between threads, and outlives other handles' closing.
    private const int SetLock = 37;
    private const short Shared = 0;
    private const short Exclusive = 1;
    private const short Unlocked = 2;
    private const int GetFlags = 3;
    private const int SetFlags = 4;
    private const int AlwaysAtEnd = 0x400;
    private const int TryAgain = 11;
    private const int Denied = 13;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    private readonly Action _release;

    private AppendLock(Action release) => _release = release;

    private static bool HasOpenFileLocks => OperatingSystem.IsLinux() && Environment.Is64BitProcess;

    /// <exception cref="IOException">Another holder did not let go in time.</exception>
    public static AppendLock Take(FileStream file) => HasOpenFileLocks ? LockFile(file) : LockName(file.Name);

    /// <summary>The length of a file that is open for reading, at a moment when no append is half done.</summary>
    public static long SettledLength(FileStream file)
    {
        try
        {
            using var held = Take(file);
            return file.Length;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // A writer that hangs costs the reader no more than a line cut short.
            return file.Length;
        }
    }

    public void Dispose() => _release();

    private static AppendLock LockFile(FileStream file)
    {
        var (handle, start) = (file.SafeFileHandle, Stopwatch.GetTimestamp());

        // Any other failure is a file system that has no locks, which must still serve a lone writer.
        while (!TrySet(handle, file.CanWrite ? Exclusive : Shared) && Marshal.GetLastPInvokeError() is TryAgain or Denied)
        {
            if (Stopwatch.GetElapsedTime(start) > Patience)
            {
                throw Locked();
            }

            Thread.Sleep(1);
        }

        // logrotate truncates without the lock, and a write at the old end would then leave a run of zeros before it.
        _ = Control(handle, SetFlags, Control(handle, GetFlags, 0) | AlwaysAtEnd);
        return new AppendLock(() => TrySet(handle, Unlocked));
    }

    private static AppendLock LockName(string path)
    {
        var name = Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(LinkPaths.Resolve(path).ToUpperInvariant())));
        var mutex = new Mutex($"MetaCapi-{name}", new NamedWaitHandleOptions { CurrentUserOnly = true, CurrentSessionOnly = false });
        if (!Wait(mutex))
        {
            mutex.Dispose();
            throw Locked();
        }

        return new AppendLock(() =>
        {
            mutex.ReleaseMutex();
            mutex.Dispose();
        });
    }

    private static bool Wait(Mutex mutex)
    {
        try
        {
            return mutex.WaitOne(Patience);
        }
        catch (AbandonedMutexException)
        {
            // Its holder crashed, and it is ours now.
            return true;
        }
    }

    private static IOException Locked() => new("another process keeps it locked. Wait for that to end, or name another file.");

    private static unsafe bool TrySet(SafeFileHandle file, short kind)
    {
        // A struct flock starts with the kind, and zeros after that mean the whole file.
        Span<long> request = [0, 0, 0, 0];
        MemoryMarshal.Write(MemoryMarshal.AsBytes(request), kind);
        fixed (long* address = request)
        {
            return Control(file, SetLock, (nint)address) == 0;
        }
    }

    [LibraryImport("libc", EntryPoint = "fcntl", SetLastError = true)]
    private static partial int Control(SafeFileHandle file, int command, nint argument);
}
