using MetaCapi.Delivery;

namespace MetaCapi;

public sealed partial class CapiClient
{
    /// <summary>Posts an empty list of events once. Meta checks the token and the pixel before it refuses that, so the reply tests both.</summary>
    internal async Task<Reply> ProbeAsync(CapiPixel pixel, CancellationToken cancellationToken)
    {
        using var batch = new EventBatch(Options.TimeProvider);
        using var control = new SendControl(CancellationToken.None, cancellationToken);
        var watch = new PixelWatch(PixelTarget.For(pixel, Options), control, SendOptions.None, Options.TimeProvider);
        await using var disposal = watch.ConfigureAwait(false);
        return await _sender.Transport.PostAsync(new Request(watch, batch, default, default)).ConfigureAwait(false);
    }
}
