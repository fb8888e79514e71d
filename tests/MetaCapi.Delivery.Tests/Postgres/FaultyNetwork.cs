using System.Net;
using System.Net.Sockets;

namespace MetaCapi.Delivery.Tests;

/// <summary>Stands between a client and a server on loopback, and can go silent, turn clients away, or lose an answer.</summary>
internal sealed class FaultyNetwork : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly CancellationTokenSource _ended = new();
    private readonly int _serverPort;
    private int _accepted;
    private volatile int _lastSilent;
    private byte[]? _answerToLose;
    private int _refusals;

    public FaultyNetwork(int serverPort)
    {
        _serverPort = serverPort;
        _listener.Start();
        _ = Task.Run(AcceptAsync);
    }

    public int Port => ((IPEndPoint)_listener.LocalEndpoint).Port;

    /// <summary>Connections stay open and new ones are accepted, but nothing passes.</summary>
    public void GoSilent() => _lastSilent = int.MaxValue;

    public void SilenceOpenConnections() => _lastSilent = Volatile.Read(ref _accepted);

    public void RefuseNext(int connections) => Volatile.Write(ref _refusals, connections);

    /// <summary>Breaks the connection instead of passing on the next answer that has these bytes.</summary>
    public void LoseAnswer(ReadOnlySpan<byte> part) => Volatile.Write(ref _answerToLose, part.ToArray());

    public void Dispose()
    {
        _ended.Cancel();
        _listener.Dispose();
    }

    private async Task AcceptAsync()
    {
        while (true)
        {
            _ = RelayAsync(await _listener.AcceptTcpClientAsync(_ended.Token));
        }
    }

    private async Task RelayAsync(TcpClient accepted)
    {
        using var client = accepted;
        var number = Interlocked.Increment(ref _accepted);
        if (Interlocked.Decrement(ref _refusals) >= 0)
        {
            return;
        }

        using var server = new TcpClient { NoDelay = true };
        client.NoDelay = true;
        await server.ConnectAsync(IPAddress.Loopback, _serverPort, _ended.Token);
        var (near, far) = (client.GetStream(), server.GetStream());
        await Task.WhenAny(PassAsync(number, near, far, isAnswer: false), PassAsync(number, far, near, isAnswer: true));
    }

    private async Task PassAsync(int connection, Stream from, Stream to, bool isAnswer)
    {
        var buffer = new byte[65536];
        while (await from.ReadAsync(buffer, _ended.Token) is > 0 and var length)
        {
            if (isAnswer && Volatile.Read(ref _answerToLose) is { } part && buffer.AsSpan(0, length).IndexOf(part) >= 0)
            {
                Volatile.Write(ref _answerToLose, null);
                return;
            }

            if (connection > _lastSilent)
            {
                await to.WriteAsync(buffer.AsMemory(0, length), _ended.Token);
            }
        }
    }
}
