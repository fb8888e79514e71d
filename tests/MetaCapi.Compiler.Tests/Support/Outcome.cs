using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Microsoft.Extensions.Time.Testing;

namespace MetaCapi.Compiler.Tests;

/// <summary>What became of one row: its event or its error, the match keys that were unusable, and the codes of its findings.</summary>
internal sealed record Outcome(string? Json, RowError Error, string UnusableKeys, string Findings)
{
    /// <summary>2026-03-02 12:00 UTC, the time of the tests' rows.</summary>
    public static readonly DateTimeOffset Noon = DateTimeOffset.FromUnixTimeSeconds(1772452800);

    public static readonly TimeProvider Clock = new FakeTimeProvider(Noon.AddHours(2));

    private static readonly UTF8Encoding Strict = new(false, throwOnInvalidBytes: true);

    public static Outcome Of<TRow>(IEventMapper<TRow> mapper, TRow row)
    {
        using var batch = new EventBatch(Clock);
        var isAdded = batch.TryAdd(mapper, row, out var error);
        Assert.Equal(isAdded ? 1 : 0, batch.Count);
        return From(batch, error);
    }

    /// <summary>The outcome of a batch that was given one row.</summary>
    public static Outcome From(EventBatch batch, RowError error)
    {
        var isAdded = batch.Count == 1;
        var json = Strict.GetString(batch.Complete().Span);
        Assert.Equal(isAdded ? 1 : 0, JsonElement.Parse(json, new JsonDocumentOptions { MaxDepth = 200 }).GetArrayLength());
        var unusable = batch.CountMatchKeys().Where(key => key.Unusable > 0).Select(key => key.Key);

        // One row is no run, so what is said of whole runs is left out.
        var findings = FindingsOf(batch).Select(finding => finding.Code).Except(["never_filled", "all_rows_skipped"]);
        return new Outcome(isAdded ? json[1..^1] : null, error, string.Join(" ", unusable), string.Join(" ", findings.DefaultIfEmpty("nothing")));
    }

    private static IReadOnlyList<Finding> FindingsOf(EventBatch batch)
    {
        using var repeats = new RepeatFinder(hasLedger: false);
        var audit = new RunAudit(repeats);
        audit.Add(batch);
        return audit.Findings();
    }

    public static string Sha256(string text) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)));

    /// <summary>Replaces each <c>H(text)</c> with the text's SHA-256, and each <c>UPPER(text)</c> with the same in capitals.</summary>
    public static string WithHashes(string text) => Regex.Replace(text, @"\b(H|UPPER)\(([^()]*)\)", found =>
        found.Groups[1].Value == "H" ? Sha256(found.Groups[2].Value) : Sha256(found.Groups[2].Value).ToUpperInvariant());

    /// <summary>The JSON at a dotted path; or "absent", "unusable", "skipped" or the row's error.</summary>
    public string At(string path)
    {
        if (Json is null)
        {
            return Error.IsSkipped ? "skipped" : $"error {Error.Field}: {Error.Reason}";
        }

        var value = JsonElement.Parse(Json);
        foreach (var name in path.Split('.'))
        {
            if (!value.TryGetProperty(name, out value))
            {
                return UnusableKeys.Split(' ').Contains(name) ? "unusable" : "absent";
            }
        }

        return value.GetRawText();
    }

    /// <summary>
    /// Compares the JSON at a path, whatever the white space between the lines of <paramref name="expected"/>. Of an error, the start is
    /// enough, or "fails" and its code. The findings are compared if they follow a plus.
    /// </summary>
    public void Has(string path, string expected)
    {
        expected = WithHashes(Regex.Replace(expected, @"\n\s*", ""));
        if (Regex.Match(expected, @" \+ ([a-z_ ]+)$") is { Success: true } findings)
        {
            expected = expected[..findings.Index];
            Assert.Equal((expected, findings.Groups[1].Value), (At(path), Findings));
        }
        else if (expected.StartsWith("fails ", StringComparison.Ordinal))
        {
            Assert.Equal(expected, Json is null ? $"fails {Error.Code}" : At(path));
        }
        else if (expected.StartsWith("error ", StringComparison.Ordinal))
        {
            Assert.StartsWith(expected, At(path), StringComparison.Ordinal);
        }
        else
        {
            Assert.Equal(expected, At(path));
        }
    }
}
