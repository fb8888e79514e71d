using System.Text.Json;

namespace MetaCapi.Delivery;

/// <summary>Finds how long a reply's headers ask the client to wait.</summary>
internal static class AskedWait
{
    private static readonly string[] UsageHeaders = ["X-Business-Use-Case-Usage", "X-Ad-Account-Usage", "X-App-Usage"];

    /// <summary>The longest time named, up to a day; null when none is.</summary>
    public static TimeSpan? Of(HttpResponseMessage response, DateTimeOffset now)
    {
        var retryAfter = response.Headers.RetryAfter;
        var seconds = (retryAfter?.Delta ?? (retryAfter?.Date - now))?.TotalSeconds ?? 0;
        foreach (var header in UsageHeaders)
        {
            if (response.Headers.NonValidated.TryGetValues(header, out var values))
            {
                seconds = values.Select(value => MinutesToRegainAccess(value) * 60).Append(seconds).Max();
            }
        }

        return seconds > 0 ? TimeSpan.FromSeconds(Math.Min(seconds, RequestGate.LongestPause.TotalSeconds)) : null;
    }

    private static double MinutesToRegainAccess(string usage)
    {
        try
        {
            using var document = JsonDocument.Parse(usage);
            return Search(document.RootElement);
        }
        catch (JsonException)
        {
            return 0;
        }

        static double Search(JsonElement element) => element.ValueKind switch
        {
            JsonValueKind.Array => element.EnumerateArray().Select(Search).DefaultIfEmpty().Max(),
            JsonValueKind.Object => element.EnumerateObject()
                .Select(member => member.NameEquals("estimated_time_to_regain_access") && member.Value.ValueKind == JsonValueKind.Number
                    ? member.Value.GetDouble()
                    : Search(member.Value))
                .DefaultIfEmpty()
                .Max(),
            _ => 0,
        };
    }
}
