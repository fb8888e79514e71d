namespace MetaCapi.Cli;

internal enum ExitCode
{
    /// <summary>Every row was delivered or skipped.</summary>
    Success = 0,

    /// <summary>Some rows failed, or an interrupt left some unread.</summary>
    RowsFailed = 1,

    /// <summary>Bad usage, mapping or input.</summary>
    BadInput = 2,

    /// <summary>A fatal reply stopped the send.</summary>
    FatalReply = 3,
}
