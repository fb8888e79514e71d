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
