using System.Buffers;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace MetaCapi.LoadBenchmarks;

/// <summary>A loopback endpoint that only counts events. The sandbox judges each one, which costs more than the client under test does.</summary>
internal sealed class Sink : IAsyncDisposable
{
    private readonly WebApplication _server;
    private readonly TimeSpan _latency;
    private long _events;

    private Sink(TimeSpan latency)
    {
        _latency = latency;
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        _server = builder.Build();
        _server.Run(AnswerAsync);
    }

    public string Endpoint => _server.Urls.Single();

    public long EventCount => Interlocked.Read(ref _events);

    /// <param name="latency">The wait between the end of a request's body and its reply.</param>
    public static async Task<Sink> StartAsync(TimeSpan latency)
    {
        var sink = new Sink(latency);
        await sink._server.StartAsync();
        return sink;
    }

    public ValueTask DisposeAsync() => _server.DisposeAsync();

    private async Task AnswerAsync(HttpContext context)
    {
        var length = (int)context.Request.ContentLength!.Value;
        var body = ArrayPool<byte>.Shared.Rent(length);
        await context.Request.Body.ReadExactlyAsync(body.AsMemory(0, length));
        var latency = Task.Delay(_latency);
        var events = body.AsSpan(0, length).Count("\"event_id\":"u8);
        ArrayPool<byte>.Shared.Return(body);
        Interlocked.Add(ref _events, events);
        await latency;
        await context.Response.WriteAsync($$"""{"events_received":{{events}},"messages":[],"fbtrace_id":"sink"}""");
    }
}
