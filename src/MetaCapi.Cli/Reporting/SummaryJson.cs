using System.Buffers;
using System.Text.Json;

namespace MetaCapi.Cli;

/// <summary>A run's summary as JSON. Scripts read it, so within a version keys are only ever added.</summary>
internal static class SummaryJson
{
    private const int Version = 1;

    /// <summary>The first key of every summary.</summary>
    public static ReadOnlySpan<byte> VersionKey => "summary_version"u8;

    public static ReadOnlySpan<byte> Of(RunOutcome outcome, ExitCode exitCode)
    {
        var text = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(text, new JsonWriterOptions { Indented = true, NewLine = "\n" }))
        {
            json.WriteStartObject();
            json.WriteNumber(VersionKey, Version);
            json.WriteNumber("exit_code", (int)exitCode);
            WriteTotals(json, outcome);
            json.WriteStartArray("failures");
            foreach (var failure in outcome.Failures)
            {
                var fix = ErrorCodes.Parse(failure.Code)?.Fix();
                WriteEntry(json, failure.Code, failure.Field, failure.Count, failure.FirstRows, failure.Reason, fix);
            }

            json.WriteEndArray();
            json.WriteStartArray("findings");
            foreach (var finding in outcome.Total.Findings)
            {
                WriteEntry(json, finding.Code, finding.Field, finding.Count, finding.FirstRows, finding.Description, finding.Fix);
            }

            json.WriteEndArray();
            WriteMatchKeys(json, outcome.Total.MatchKeys);
            json.WriteEndObject();
        }

        text.Write("\n"u8);
        return text.WrittenSpan;
    }

    private static void WriteTotals(Utf8JsonWriter json, RunOutcome outcome)
    {
        var total = outcome.Total;
        json.WriteBoolean("dry_run", outcome.IsDryRun);
        json.WriteBoolean("stopped_early", outcome.StoppedEarly);
        json.WriteNumber("rows_read", total.RowsRead);
        json.WriteNumber("events_received", total.EventsReceived);
        json.WriteNumber("events_failed", total.EventsFailed);
        json.WriteNumber("rows_skipped", total.RowsSkipped);
        json.WriteNumber("rows_already_delivered", total.RowsAlreadyDelivered);
        json.WriteNumber("rows_unconfirmed", total.RowsUnconfirmed);
    }

    private static void WriteMatchKeys(Utf8JsonWriter json, IEnumerable<MatchKeyCount> keys)
    {
        json.WriteStartArray("match_keys");
        foreach (var key in keys)
        {
            json.WriteStartObject();
            json.WriteString("key", key.Key);
            json.WriteNumber("events", key.Events);
            json.WriteNumber("unusable", key.Unusable);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    private static void WriteEntry(Utf8JsonWriter json, string code, string? field, long count, IReadOnlyList<long> rows, string description, string? fix)
    {
        json.WriteStartObject();
        json.WriteString("code", code);
        json.WriteString("field", field);
        json.WriteNumber("count", count);
        json.WriteStartArray("first_rows");
        foreach (var row in rows)
        {
            json.WriteNumberValue(row);
        }

        json.WriteEndArray();
        json.WriteString("description", description);
        json.WriteString("fix", fix);
        json.WriteEndObject();
    }
}
