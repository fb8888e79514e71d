using Microsoft.Extensions.Logging;

namespace MetaCapi.Cli;

/// <summary>
/// Shows what a worker does. Orleans logs every step of a failure that it then mends, so its own warnings show only when
/// METACAPI_CLUSTER_LOG is set.
/// </summary>
internal sealed class ClusterLog(Messages messages) : ILoggerProvider
{
    private static readonly bool ShowsOrleans = Environment.GetEnvironmentVariable("METACAPI_CLUSTER_LOG") is { Length: > 0 };

    public ILogger CreateLogger(string categoryName) => new Logger(
        messages,
        categoryName.StartsWith("MetaCapi.Orleans", StringComparison.Ordinal) ? LogLevel.Information : ShowsOrleans ? LogLevel.Warning : LogLevel.Critical);

    public void Dispose()
    {
    }

    private sealed class Logger(Messages messages, LogLevel least) : ILogger
    {
        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => logLevel >= least;

        public void Log<TState>(LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
        {
            if (IsEnabled(logLevel))
            {
                messages.Line($"{DateTime.UtcNow:HH:mm:ss} {formatter(state, exception)}{(exception is null ? "" : $" ({exception.GetType().Name}: {exception.Message})")}");
            }
        }
    }
}
