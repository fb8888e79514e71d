using System.Runtime.CompilerServices;
using MetaCapi.Delivery;

namespace MetaCapi;

public sealed partial class CapiClient
{
    /// <summary>
    /// Sends the same rows to each of several pixels, and returns their summaries in the same order. Rows are read and mapped once.
    /// A fatal reply for one pixel stops them all; the exceptions are those of <c>SendAsync</c>.
    /// </summary>
    public Task<IReadOnlyList<SendSummary>> SendToAllAsync<TRow>(
        IEnumerable<TRow> rows, IEventMapper<TRow> mapper, IEnumerable<CapiPixel> pixels, SendOptions? options = null, CancellationToken cancellationToken = default) =>
        Prepare(ToAll(SendPlan.For(rows, mapper), pixels), options).RunAsync(cancellationToken);

    /// <inheritdoc cref="SendToAllAsync{TRow}(IEnumerable{TRow}, IEventMapper{TRow}, IEnumerable{CapiPixel}, SendOptions, CancellationToken)"/>
    [OverloadResolutionPriority(1)]
    public Task<IReadOnlyList<SendSummary>> SendToAllAsync<TRow>(
        IAsyncEnumerable<TRow> rows, IEventMapper<TRow> mapper, IEnumerable<CapiPixel> pixels, SendOptions? options = null, CancellationToken cancellationToken = default) =>
        Prepare(ToAll(SendPlan.For(rows, mapper), pixels), options).RunAsync(cancellationToken);

    /// <summary>
    /// Sends each row to the pixel chosen for it, and returns a summary for each pixel. Rows with no valid pixel fail, in a summary
    /// whose <see cref="SendSummary.PixelId"/> is empty. A pixel keeps the token that it was first chosen with.
    /// A fatal reply for one pixel stops them all; the exceptions are those of <c>SendAsync</c>.
    /// </summary>
    public Task<IReadOnlyList<SendSummary>> SendByPixelAsync<TRow>(
        IEnumerable<TRow> rows, IEventMapper<TRow> mapper, Func<TRow, CapiPixel> choosePixel, SendOptions? options = null, CancellationToken cancellationToken = default) =>
        Prepare(ByPixel(SendPlan.For(rows, mapper), choosePixel), options).RunAsync(cancellationToken);

    /// <inheritdoc cref="SendByPixelAsync{TRow}(IEnumerable{TRow}, IEventMapper{TRow}, Func{TRow, CapiPixel}, SendOptions, CancellationToken)"/>
    [OverloadResolutionPriority(1)]
    public Task<IReadOnlyList<SendSummary>> SendByPixelAsync<TRow>(
        IAsyncEnumerable<TRow> rows, IEventMapper<TRow> mapper, Func<TRow, CapiPixel> choosePixel, SendOptions? options = null, CancellationToken cancellationToken = default) =>
        Prepare(ByPixel(SendPlan.For(rows, mapper), choosePixel), options).RunAsync(cancellationToken);

    private static SendPlan<TRow> ToAll<TRow>(SendPlan<TRow> plan, IEnumerable<CapiPixel> pixels)
    {
        ArgumentNullException.ThrowIfNull(pixels);
        CapiPixel[] all = [.. pixels];
        return all.Length > 0 ? plan with { Pixels = all } : throw new ArgumentException("Name at least one pixel.", nameof(pixels));
    }

    private static SendPlan<TRow> ByPixel<TRow>(SendPlan<TRow> plan, Func<TRow, CapiPixel> choosePixel)
    {
        ArgumentNullException.ThrowIfNull(choosePixel);
        return plan with { Pixels = [], PixelChoosers = [choosePixel] };
    }
}
