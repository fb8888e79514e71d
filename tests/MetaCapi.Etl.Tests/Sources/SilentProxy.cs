using System.Net;
using System.Net.Sockets;

namespace MetaCapi.Etl.Tests.Sources;

/// <summary>Forwards loopback connections to a port until it is told to fall silent. It keeps them open then, so TCP notices nothing.</summary>
internal sealed class SilentProxy : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly CancellationTokenSource _end = new();
    private readonly TaskCompletionSource _fellSilent = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly int _target;
    private int _connections;

    public SilentProxy(int target)
    {
        _target = target;
        _listener.Start();
        _ = Task.Run(AcceptAsync);
    }

    public int Port => ((IPEndPoint)_listener.LocalEndpoint).Port;

    /// <summary>It falls silent in place of passing on the server's byte with this number.</summary>
    public int SilentAtByte { get; init; } = int.MaxValue;

    /// <summary>Whether later connections work, as when a firewall has forgotten just one.</summary>
    public bool SparesNewConnections { get; init; }

    public Task FellSilent => _fellSilent.Task;

    public int Connections => Volatile.Read(ref _connections);

    public void FallSilent() => _fellSilent.TrySetResult();

    public void Dispose()
    {
        _end.Cancel();
        _listener.Dispose();
    }

    private async Task AcceptAsync()
    {
        while (true)
        {
            var client = await _listener.AcceptTcpClientAsync(_end.Token);
            _ = ServeAsync(client, isSpared: Interlocked.Increment(ref _connections) > 1 && SparesNewConnections);
        }
    }

    private async Task ServeAsync(TcpClient client, bool isSpared)
    {
        using var near = client;
        using var far = new TcpClient();
        await far.ConnectAsync(IPAddress.Loopback, _target, _end.Token);
        await Task.WhenAny(CopyAsync(near, far, int.MaxValue, isSpared), CopyAsync(far, near, SilentAtByte, isSpared));
    }

    private async Task CopyAsync(TcpClient from, TcpClient to, int silentAt, bool isSpared)
    {
        var buffer = new byte[4096];
        for (long total = 0; ;)
        {
            var count = await from.GetStream().ReadAsync(buffer, _end.Token);
            if ((total += count) >= silentAt)
            {
                FallSilent();
            }

            if (FellSilent.IsCompleted && !isSpared)
            {
                await Task.Delay(Timeout.Infinite, _end.Token);
            }

            if (count == 0)
            {
                return;
            }

            await to.GetStream().WriteAsync(buffer.AsMemory(0, count), _end.Token);
        }
    }
}
