namespace MetaCapi.Delivery;

/// <summary>All rows up to and including <paramref name="Row"/> are delivered, skipped or saved as rejects.</summary>
/// <param name="Row">The number of the last settled row.</param>
/// <param name="Totals">Each pixel's totals over exactly the rows of this send up to there.</param>
/// <param name="Bookmark">What <see cref="SendOptions.Bookmark"/> gave at that row.</param>
internal sealed record Checkpoint(long Row, IReadOnlyList<SendSummary> Totals, object? Bookmark);
