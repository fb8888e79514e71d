using System.Globalization;
using System.Text;
using MetaCapi.Catalogue;
using MetaCapi.Delivery;

namespace MetaCapi;

/// <summary>
/// Keeps a second run off a state file or a rejects file until it is disposed. The operating system holds it, so a crash frees it.
/// Meanwhile two small files stand beside that file, with <c>.lock</c> and <c>.lock-holder</c> added to its name.
/// </summary>
public sealed class RunLock : IDisposable
{
    private const int LongestHolder = 300;
    private const int Tries = 10;

    private static readonly TimeSpan BetweenTries = TimeSpan.FromMilliseconds(20);

    private readonly string _holderPath;
    private FileStream? _lock;

    private RunLock(FileStream held, string holderPath) => (_lock, _holderPath) = (held, holderPath);

    /// <summary>Takes the lock, without waiting for another run to end.</summary>
    /// <param name="path">The file that the run will write. It need not exist, and may be a symbolic link.</param>
    /// <exception cref="RunLockedException">Another run has it, in this process or another.</exception>
    /// <exception cref="IOException">The lock's file cannot be created.</exception>
    /// <exception cref="UnauthorizedAccessException">The folder may not be written to.</exception>
    public static RunLock Take(string path)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        var lockPath = $"{LinkPaths.Resolve(path)}.lock";

        // A locked file cannot be read, so the holder's name has a file of its own.
        var holderPath = $"{lockPath}-holder";
        for (var tries = 1; ; tries++)
        {
            if (TryOpen(lockPath) is { } held)
            {
                WriteHolder(holderPath);
                return new RunLock(held, holderPath);
            }

            // A run that has only just started has not written its name yet.
            var holder = ReadHolder(holderPath);
            if (holder is not null || tries == Tries)
            {
                holder ??= "its holder could not be read";
                throw new RunLockedException($"Another run is using {path} ({holder}). Wait for it to end, or name another file.", holder);
            }

            Thread.Sleep(BetweenTries);
        }
    }

    /// <summary>Frees the lock, and removes its files.</summary>
    public void Dispose()
    {
        using var held = Interlocked.Exchange(ref _lock, null);
        if (held is not null)
        {
            IgnoreFailure(() => File.Delete(_holderPath));
        }
    }

    /// <summary>Null where no lock can be made, as beside a device. Opening the file itself then tells whether that matters.</summary>
    internal static RunLock? TakeIfPossible(string? path)
    {
        try
        {
            return string.IsNullOrWhiteSpace(path) || LinkPaths.IsDeviceOrFolder(path) ? null : Take(path);
        }
        catch (Exception error) when (error is (IOException and not RunLockedException) or UnauthorizedAccessException)
        {
            return null;
        }
    }

    private static FileStream? TryOpen(string lockPath)
    {
        // With these options the framework also makes sure that it has not locked a file which its last holder has just deleted.
        var options = PrivateFile(FileMode.OpenOrCreate, FileShare.None);
        options.Options = FileOptions.DeleteOnClose;
        try
        {
            return new FileStream(lockPath, options);
        }
        catch (IOException error) when (IsSharingViolation(error))
        {
            return null;
        }
    }

    // EWOULDBLOCK on Linux and on macOS, and ERROR_SHARING_VIOLATION on Windows.
    private static bool IsSharingViolation(IOException error) => error.HResult is 11 or 35 or unchecked((int)0x80070020);

    // On a full disk the lock works without the name.
    private static void WriteHolder(string holderPath) => IgnoreFailure(() =>
    {
        File.Delete(holderPath);
        using var file = new FileStream(holderPath, PrivateFile(FileMode.CreateNew, FileShare.ReadWrite | FileShare.Delete));
        var holder = string.Create(CultureInfo.InvariantCulture, $"process {Environment.ProcessId} on {Environment.MachineName}, since {DateTime.UtcNow:u}");
        file.Write(Encoding.UTF8.GetBytes(holder));
    });

    private static string? ReadHolder(string holderPath)
    {
        var (bytes, length) = (new byte[LongestHolder], 0);
        IgnoreFailure(() =>
        {
            using var file = new FileStream(holderPath, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            length = file.Read(bytes);
        });
        return length == 0 ? null : Names.Printable(Encoding.UTF8.GetString(bytes, 0, length));
    }

    private static FileStreamOptions PrivateFile(FileMode mode, FileShare share)
    {
        var options = new FileStreamOptions { Mode = mode, Access = FileAccess.Write, Share = share, BufferSize = 0 };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        return options;
    }

    private static void IgnoreFailure(Action useHolderFile)
    {
        try
        {
            useHolderFile();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            // The name is a courtesy. A limit on the size of files shows as an argument out of range.
        }
    }
}

/// <summary>Another run has the <see cref="RunLock"/> of a file, or the lock of an <see cref="IJobStore"/>. This one has sent nothing.</summary>
public sealed class RunLockedException : IOException
{
    /// <summary>Makes one for a store of your own. The message should name the holder, and say what to do.</summary>
    public RunLockedException(string message, string holder)
        : base(message) => Holder = holder;

    /// <summary>The other run's process, machine and start, for people to read.</summary>
    public string Holder { get; }
}
