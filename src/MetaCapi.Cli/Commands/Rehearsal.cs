using MetaCapi.Catalogue;
using MetaCapi.Jobs.Positions;
using MetaCapi.Testing;

namespace MetaCapi.Cli;

/// <summary>The fault that <c>--fault</c> and <c>--for</c> ask a sandbox for.</summary>
internal sealed record Rehearsal(SandboxFault? Fault, TimeSpan? Length, bool HasUntrustedCertificate = false)
{
    public static readonly string[] FaultNames = ["outage", "no-answer", "throttle", "setup", "token", "certificate"];

    public static Rehearsal Of(string? name, string? lengthText)
    {
        var length = lengthText is null ? null : Duration.Parse(lengthText);
        if (lengthText is not null && length is null)
        {
            throw new UsageException($"--for must be a length of time {Duration.Examples}.");
        }

        return name?.ToLowerInvariant() switch
        {
            null when length is null => new(null, null),
            null => throw new UsageException("--for needs --fault, which names the fault."),
            "outage" => new(SandboxFault.Html(503), length),
            "no-answer" => new(SandboxFault.NoAnswer(), length),
            "throttle" => new(SandboxFault.ThrottleAccount(length ?? TimeSpan.FromMinutes(1)), length),
            "setup" => new(SandboxFault.NoWhatsAppAccount(), length),
            "token" => new(SandboxFault.Fatal(), length),
            "certificate" when length is null => new(null, null, HasUntrustedCertificate: true),
            "certificate" => throw new UsageException("The certificate lasts as long as the sandbox. Leave out --for."),
            _ => throw new UsageException($"--fault must be one of {string.Join(", ", FaultNames)}.{Names.Suggest(Names.Nearest(name, FaultNames))}"),
        };
    }

    /// <summary>Starts a sandbox with the fault. Its time runs from the first request that it strikes, so nobody has to hurry to another terminal.</summary>
    public async Task<CapiSandbox> StartAsync(SandboxOptions options)
    {
        CapiSandbox? sandbox = null;
        var hasStruck = false;
        options.UseUntrustedCertificate = HasUntrustedCertificate;
        options.OnRequest += request =>
        {
            if (!hasStruck && request.Fault is { } fault && Length is { } length)
            {
                hasStruck = true;
                sandbox!.FailFor(length, fault);
            }
        };
        sandbox = await CapiSandbox.StartAsync(options);
        sandbox.StandingFault = Fault;
        return sandbox;
    }
}
