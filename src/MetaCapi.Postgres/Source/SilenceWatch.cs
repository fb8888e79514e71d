namespace MetaCapi.Postgres;

/// <summary>
/// Tells a connection that has gone silent from a query that takes long. TCP's keepalive cannot, when a proxy on the way still
/// answers it. So whenever nothing has come for half the timeout, the server is asked on another connection.
/// </summary>
internal sealed class SilenceWatch(TimeSpan timeout)
{
    /// <summary>An answer may have been on its way just as the server was first asked.</summary>
    private const int IdleAnswers = 2;

    /// <summary>With the default timeout, an hour.</summary>
    private const int UnclearAnswers = 240;

    private volatile bool _hasHeard;
    private volatile bool _isListening = true;

    /// <summary>False while the server waits for us.</summary>
    public bool IsListening
    {
        get => _isListening;
        set => (_hasHeard, _isListening) = (true, value);
    }

    public void Heard() => _hasHeard = true;

    /// <summary>Completes when the connection is to be given up.</summary>
    /// <param name="ask">Asks the server.</param>
    /// <param name="cancellationToken">Ends the watch.</param>
    public async Task UntilSilentAsync(Func<CancellationToken, Task<BackendState>> ask, CancellationToken cancellationToken)
    {
        var pause = timeout == TimeSpan.Zero ? Timeout.InfiniteTimeSpan : TimeSpan.FromMilliseconds(Math.Ceiling(timeout.TotalMilliseconds / IdleAnswers));
        for (var (idle, unclear) = (0, 0); idle < IdleAnswers && unclear < UnclearAnswers;)
        {
            _hasHeard = false;
            await Task.Delay(pause, cancellationToken).ConfigureAwait(false);
            var state = IsQuiet() ? await ask(cancellationToken).ConfigureAwait(false) : BackendState.Working;
            (idle, unclear) = (IsQuiet() ? state : BackendState.Working) switch
            {
                BackendState.Working => (0, 0),
                BackendState.NotWorking => (idle + 1, unclear),
                _ => (0, unclear + 1),
            };
        }
    }

    private bool IsQuiet() => IsListening && !_hasHeard;
}
