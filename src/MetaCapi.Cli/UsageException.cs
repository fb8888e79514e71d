namespace MetaCapi.Cli;

/// <summary>The command line asks for what cannot be done. The message names the option and the fix, and never quotes a secret.</summary>
internal sealed class UsageException(string message) : Exception(message);
