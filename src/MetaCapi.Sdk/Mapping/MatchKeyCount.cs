namespace MetaCapi;

/// <summary>How well one key of <c>user_data</c> was filled.</summary>
/// <param name="Key">The key as Meta spells it, such as <c>em</c>.</param>
/// <param name="Events">How many events carried it.</param>
/// <param name="Unusable">How many values were left out because they could match nobody.</param>
/// <param name="UnusableReason">Why, without the values; null when there were none.</param>
public sealed record MatchKeyCount(string Key, long Events, long Unusable, string? UnusableReason);
