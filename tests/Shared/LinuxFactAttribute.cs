namespace MetaCapi.Tests;

/// <summary>A fact that needs Linux's signals, file modes, devices or shell.</summary>
public sealed class LinuxFactAttribute : FactAttribute
{
    public LinuxFactAttribute() => Skip = OperatingSystem.IsLinux() ? null : "It needs Linux's signals, file modes, devices or shell.";
}
