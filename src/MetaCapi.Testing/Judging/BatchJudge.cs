using System.Text.Json;
using MetaCapi.Testing.Http;

namespace MetaCapi.Testing.Judging;

/// <summary>Judges a request, then each of its events, and applies the batch rule.</summary>
internal static class BatchJudge
{
    public static Verdict Judge(GraphRequest request, JsonElement[] events, SandboxOptions options, DateTimeOffset now)
    {
        var findings = new Findings();
        if (RequestRules.Check(request, options, now, findings) is { } refusal)
        {
            return new Verdict(refusal, [], findings.Notes);
        }

        GraphError? firstError = null;
        var valid = new List<JsonElement>(events.Length);
        for (var i = 0; i < events.Length; i++)
        {
            findings.BeginEvent(i);
            EventRules.Check(events[i], now.ToUnixTimeSeconds(), findings);
            if (findings.Refusal is null && options.RefuseEvent?.Invoke(events[i]) == true)
            {
                findings.Refuse(Subcode.UnknownId, "An event holds an id that the server does not know.");
            }

            if (findings.Refusal is null)
            {
                valid.Add(events[i]);
            }
            else if (options.BatchRule == BatchRule.RefuseAll || findings.Refusal.Subcode == (int)Subcode.EventTimestampTooOld)
            {
                return new Verdict(findings.Refusal, [], findings.Notes);
            }

            firstError ??= findings.Refusal;
        }

        return new Verdict(firstError, firstError is null ? valid : valid.FindAll(json => json.Member("event_id"u8).IsPresent()), findings.Notes);
    }
}
