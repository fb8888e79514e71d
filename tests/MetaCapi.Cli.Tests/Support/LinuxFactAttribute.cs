namespace MetaCapi.Cli.Tests;

/// <summary>A fact that needs signals, a shell or a pseudo-terminal.</summary>
public sealed class LinuxFactAttribute : FactAttribute
{
    public LinuxFactAttribute() => Skip = OperatingSystem.IsLinux() ? null : "It needs Linux's signals, bash and script.";
}
