namespace MetaCapi;

/// <summary>Orders the findings of a run, and adds up those of its parts.</summary>
internal static class FindingLists
{
    public static bool IsShared(long eventsWithValue, long events) => events >= RunAudit.FewestForAPattern && eventsWithValue * 2 > events;

    public static IReadOnlyList<Finding> InOrder(IReadOnlyList<Finding> findings) =>
        findings.Count == 0 ? [] : [.. findings.OrderBy(finding => FindingCodes.Parse(finding.Code)).ThenBy(finding => finding.Field, StringComparer.Ordinal)];

    /// <summary>The findings of several pixels or partitions as one run's. One that is about a whole run stays only if it holds for the sum.</summary>
    public static IReadOnlyList<Finding> Sum(IReadOnlyList<SendSummary> parts)
    {
        var (rows, events) = (parts.Sum(part => part.RowsRead), parts.Sum(part => part.EventsMapped));
        var sums = parts.SelectMany(part => part.Findings).GroupBy(finding => (finding.Code, finding.Field)).Select(alike => alike.First() with
        {
            Count = alike.Sum(finding => finding.Count),
            FirstRows = [.. alike.SelectMany(finding => finding.FirstRows).Distinct().Order().Take(RowCount.MostRemembered)],
        });
        return InOrder([.. sums.Where(HoldsForAll)]);

        bool HoldsForAll(Finding finding) => FindingCodes.Parse(finding.Code) switch
        {
            FindingCode.AllRowsSkipped => finding.Count >= rows,
            FindingCode.NeverFilled => finding.Count >= events,
            FindingCode.SharedIdentity => IsShared(finding.Count, events),
            _ => true,
        };
    }
}
