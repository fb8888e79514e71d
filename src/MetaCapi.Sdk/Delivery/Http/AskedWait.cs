using System.Text.Json;

namespace MetaCapi.Delivery;

/// <summary>Finds how long a reply's headers ask the client to wait.</summary>
internal static class AskedWait
{
    private static readonly string[] UsageHeaders = ["X-Business-Use-Case-Usage", "X-Ad-Account-Usage", "X-App-Usage"];

    /// <summary>The longest time named, up to a day; null when none is.</summary>
    public static TimeSpan? Of(HttpResponseMessage response, DateTimeOffset now, bool isThrottled)
    {
        var retryAfter = response.Headers.RetryAfter;
        var seconds = (retryAfter?.Delta ?? (retryAfter?.Date - now))?.TotalSeconds ?? 0;
        foreach (var header in UsageHeaders)
        {
            if (response.Headers.NonValidated.TryGetValues(header, out var values))
            {
                seconds = values.Select(value => SecondsToWait(value, isThrottled)).Append(seconds).Max();
            }
        }

        return seconds > 0 ? TimeSpan.FromSeconds(Math.Min(seconds, RequestGate.LongestPause.TotalSeconds)) : null;
    }

    private static double SecondsToWait(string usage, bool isThrottled)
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

        double Search(JsonElement element) => element.ValueKind switch
        {
            JsonValueKind.Array => element.EnumerateArray().Select(Search).DefaultIfEmpty().Max(),
            JsonValueKind.Object => element.EnumerateObject().Select(SecondsOf).DefaultIfEmpty().Max(),
            _ => 0,
        };

        // Any reply may say when the usage count resets, so that is a wait only beside a throttle.
        double SecondsOf(JsonProperty member) => member.Value.ValueKind switch
        {
            JsonValueKind.Number when member.NameEquals("estimated_time_to_regain_access") => member.Value.GetDouble() * 60,
            JsonValueKind.Number when isThrottled && member.NameEquals("reset_time_duration") => member.Value.GetDouble(),
            _ => Search(member.Value),
        };
    }
}
