namespace MetaCapi.Cli;

internal enum ExitCode
{
    /// <summary>Every row was delivered or skipped.</summary>
    Success = 0,

    /// <summary>Some rows failed, an interrupt left some unread, or a strict run has a finding.</summary>
    RowsFailed = 1,

    /// <summary>Bad usage, mapping or input, or a fault of MetaCapi's own.</summary>
    BadInput = 2,

    /// <summary>A fatal reply stopped the send.</summary>
    FatalReply = 3,
}
