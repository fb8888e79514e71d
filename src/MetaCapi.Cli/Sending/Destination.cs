using MetaCapi.Sqlite;
using MetaCapi.Testing;

namespace MetaCapi.Cli;

/// <summary>What a send's settings open: the sandbox, and the state and rejects files.</summary>
internal sealed class Destination : IAsyncDisposable
{
    private readonly SendOptions _send;
    private CapiSandbox? _sandbox;
    private StateFile? _state;
    private RejectFile? _rejects;

    private Destination(CapiOptions options, SendOptions send) => (ClientOptions, _send) = (options, send);

    /// <summary>The settings' options, with the sandbox's address if there is one.</summary>
    public CapiOptions ClientOptions { get; }

    /// <summary>The ledger, the reject sink, and what to do in an outage.</summary>
    public SendOptions Options => _send with { Rejects = _rejects, Ledger = _state?.Ledger };

    /// <summary>Opens everything before a row is sent. Neither file may be one of the <paramref name="inputs"/>.</summary>
    public static async Task<Destination> OpenAsync(SendSettings settings, Tool tool, IReadOnlyList<string> inputs)
    {
        var destination = new Destination(settings.Client.Copy(), new SendOptions { MaxOutage = settings.MaxOutage, OnWait = new WaitLog(tool.Messages).Say });
        try
        {
            var (statePath, rejectsPath) = settings.FilesToWrite(inputs);
            destination._state = statePath is null ? null : StateFile.Open(statePath);
            destination._rejects = rejectsPath is null ? null : new RejectFile(rejectsPath);
            if (settings.UsesSandbox)
            {
                destination._sandbox = await CapiSandbox.StartAsync(new SandboxOptions { KeepEvents = false }, tool.Interrupts.Stop);
                destination.ClientOptions.Endpoint = destination._sandbox.Endpoint;
            }

            if (settings.Client is { Rehearsal: not null, Endpoint: { IsLoopback: false } endpoint })
            {
                tool.Messages.Note(
                    $"{endpoint.Authority} is not Meta, so this is a rehearsal, with a ledger and watermarks of its own. "
                    + "If it is a gateway to Meta, pass --forwards-to-meta.");
            }

            return destination;
        }
        catch
        {
            await destination.DisposeAsync();
            throw;
        }
    }

    public async ValueTask DisposeAsync()
    {
        _rejects?.Dispose();
        _state?.Dispose();
        if (_sandbox is not null)
        {
            await _sandbox.DisposeAsync();
        }
    }
}
