using System.Runtime.InteropServices;

namespace MetaCapi.Cli;

/// <summary>The width of the terminal on standard error.</summary>
internal static partial class TerminalWidth
{
    private const int Usual = 80, Least = 20;
    private const int StandardError = 2;
    private const nuint LinuxGetWindowSize = 0x5413;

    public static int Read() => Math.Max(Least, Ask() is > 0 and var width ? width : Usual);

    // Console.WindowWidth asks about standard output, which is often a file, and it switches the terminal's keypad mode.
    private static int Ask()
    {
        try
        {
            return !OperatingSystem.IsLinux() ? Console.WindowWidth : Control(StandardError, LinuxGetWindowSize, out var size) == 0 ? size.Columns : 0;
        }
        catch (IOException)
        {
            return 0;
        }
    }

    [LibraryImport("libc", EntryPoint = "ioctl")]
    private static partial int Control(int descriptor, nuint request, out WindowSize size);

    private readonly record struct WindowSize(ushort Rows, ushort Columns, ushort PixelsWide, ushort PixelsHigh);
}
