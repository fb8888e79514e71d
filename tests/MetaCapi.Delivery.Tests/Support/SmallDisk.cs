using System.Diagnostics;

namespace MetaCapi.Delivery.Tests;

/// <summary>A test that mounts a tmpfs in a namespace of its own, and is skipped where the system does not allow that.</summary>
internal sealed class SmallDiskFactAttribute : FactAttribute
{
    private static readonly bool CanMount = OperatingSystem.IsLinux() && TryMount();

    public SmallDiskFactAttribute() => Skip = CanMount ? null : "It needs Linux, and the right to mount a tmpfs under `unshare -rm`.";

    private static bool TryMount()
    {
        using var folder = new TempFolder();
        using var probe = Process.Start(new ProcessStartInfo("env", [.. ChildProcess.OnDisk(64, folder[""]), "true"]) { RedirectStandardError = true })!;
        probe.WaitForExit();
        return probe.ExitCode == 0;
    }
}

/// <summary>Takes the free space of a small disk, as another program would, until it is disposed.</summary>
internal sealed class DiskFiller : IDisposable
{
    private readonly FileStream _file;

    public DiskFiller(string folder, int leaveBytes = 0)
    {
        var free = new DriveInfo(folder).AvailableFreeSpace;
        Assert.InRange(free, leaveBytes, 64 << 20);
        _file = new FileStream(Path.Join(folder, $"{Guid.NewGuid()}"), FileMode.CreateNew, FileAccess.Write, FileShare.None, 0, FileOptions.DeleteOnClose);
        _file.Write(new byte[free - leaveBytes]);
    }

    public void Dispose() => _file.Dispose();
}
