using System.Runtime.InteropServices;

namespace MetaCapi.Cli;

/// <summary>Ctrl-C and SIGTERM. The first asks for a clean stop, the second gives up on requests in flight, and the third ends the process.</summary>
internal sealed class Interrupts : IDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly CancellationTokenSource _abort = new();
    private readonly PosixSignalRegistration[] _signals;
    private readonly Messages _messages;
    private int _count;

    public Interrupts(Messages messages)
    {
        _messages = messages;
        _signals = [PosixSignalRegistration.Create(PosixSignal.SIGINT, Handle), PosixSignalRegistration.Create(PosixSignal.SIGTERM, Handle)];
    }

    public CancellationToken Stop => _stop.Token;

    public CancellationToken Abort => _abort.Token;

    // The token sources stay: a signal may be on its way, and they hold nothing to release.
    public void Dispose() => Array.ForEach(_signals, signal => signal.Dispose());

    private void Handle(PosixSignalContext signal)
    {
        var count = Interlocked.Increment(ref _count);
        signal.Cancel = count <= 2;
        _ = (count == 1 ? _stop : _abort).CancelAsync();
        if (count == 1)
        {
            // Not on this thread, which a blocked standard error would keep from the next signal.
            _ = Task.Run(() => _messages.Line("Stopping. Press Ctrl-C again not to wait for work in flight."));
        }
    }
}
