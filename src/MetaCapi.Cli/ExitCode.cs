using MetaCapi.Etl;

namespace MetaCapi.Cli;

internal enum ExitCode
{
    /// <summary>Every row was delivered or skipped.</summary>
    Success = 0,

    /// <summary>Some rows failed, an interrupt left some unread, or a strict run has a finding.</summary>
    RowsFailed = 1,

    /// <summary>Bad usage, mapping or input, or a fault of MetaCapi's own.</summary>
    BadInput = 2,

    /// <summary>A fatal reply, an outage or a fault of the setup stopped the send, or another run has its files.</summary>
    Stopped = 3,
}

internal static class ExitCodes
{
    /// <summary>The exit code of a command that this error ends.</summary>
    public static ExitCode Of(Exception error) => error
        is CapiException { Cause: StopCause.FatalReply or StopCause.Outage or StopCause.Setup }
            or RunLockedException or JobException { OverlapsAnotherRun: true }
        ? ExitCode.Stopped
        : ExitCode.BadInput;
}
