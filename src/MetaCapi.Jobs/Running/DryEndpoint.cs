using System.Net;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using MetaCapi.Catalogue;

namespace MetaCapi.Jobs.Running;

/// <summary>Takes the network's place in a dry run, so that rows meet every check of a real one and no connection is opened.</summary>
internal sealed class DryEndpoint(Action<ReadOnlyMemory<byte>>? onEvent) : HttpMessageHandler
{
    protected override async Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
    {
        // ReadAsByteArrayAsync would leave the events in pooled arrays.
        using var body = new MemoryStream();
        await request.Content!.CopyToAsync(body, cancellationToken).ConfigureAwait(false);
        using var document = JsonDocument.Parse(body.GetBuffer().AsMemory(0, (int)body.Length), new JsonDocumentOptions { MaxDepth = Limits.EventDepth });
        var events = document.RootElement.GetProperty("data");
        foreach (var mapped in events.EnumerateArray())
        {
            onEvent?.Invoke(JsonMarshal.GetRawUtf8Value(mapped).ToArray());
        }

        return new HttpResponseMessage(HttpStatusCode.OK)
        {
            Content = new StringContent($$"""{"events_received":{{events.GetArrayLength()}},"messages":[]}""", Encoding.UTF8, "application/json"),
        };
    }
}
