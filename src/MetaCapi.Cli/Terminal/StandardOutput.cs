using System.Runtime.InteropServices;
using System.Text;

namespace MetaCapi.Cli;

/// <summary>Standard output, as UTF-8 and unbuffered.</summary>
internal sealed partial class StandardOutput(Stream stream, Messages messages)
{
    private const int Descriptor = 1;
    private const int LinuxSetPipeSize = 1031, LargestPipe = 1024 * 1024;
    private const short PollError = 0x08, PollHangUp = 0x10;

    public bool IsTerminal { get; } = !Console.IsOutputRedirected;

    /// <summary>Why <see cref="WriteReport"/> has failed, or null.</summary>
    public string? Problem { get; private set; }

    /// <summary>Whether the reader has gone, as <c>head</c> does. The console's stream hides that, and writes on into the void.</summary>
    public static bool IsClosed
    {
        get
        {
            var request = new PollRequest { Descriptor = Descriptor };
            return !OperatingSystem.IsWindows() && Poll(ref request, 1, 0) > 0 && (request.Returned & (PollError | PollHangUp)) != 0;
        }
    }

    /// <summary>A pipe's usual 64 KiB hold a quarter of a block of events, so each write would wait for the reader. Elsewhere this does nothing.</summary>
    public static void WidenPipe() => _ = OperatingSystem.IsLinux() ? Control(Descriptor, LinuxSetPipeSize, LargestPipe) : 0;

    /// <summary>A limit on the size of files shows as an argument out of range.</summary>
    public static bool IsWriteFailure(Exception error) => error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException;

    /// <summary>For a report on a send, which must not stop for it. After a failure nothing more is written, and <see cref="Problem"/> says why.</summary>
    public void WriteReport(ReadOnlySpan<byte> data)
    {
        try
        {
            if (Problem is null)
            {
                Write(data);
            }
        }
        catch (Exception error) when (IsWriteFailure(error))
        {
            Problem = $"Standard output could not be written, so it is incomplete: {(error is IOException ? error.Message : "the file cannot grow")}";
        }
    }

    public void Write(ReadOnlySpan<byte> data)
    {
        using var pause = IsTerminal ? messages.PauseStatus() : default;
        stream.Write(data);
    }

    public void WriteLine(string line) => Write(Encoding.UTF8.GetBytes(line + "\n"));

    [LibraryImport("libc", EntryPoint = "fcntl")]
    private static partial int Control(int descriptor, int command, int argument);

    [LibraryImport("libc", EntryPoint = "poll")]
    private static partial int Poll(ref PollRequest requests, nuint count, int timeout);

    [StructLayout(LayoutKind.Sequential)]
    private struct PollRequest
    {
        public int Descriptor;
        public short Requested;
        public short Returned;
    }
}
