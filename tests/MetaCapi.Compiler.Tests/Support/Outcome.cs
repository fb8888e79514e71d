using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Microsoft.Extensions.Time.Testing;

namespace MetaCapi.Compiler.Tests;

/// <summary>What became of one row: its event or its error, and the match keys that were unusable.</summary>
internal sealed record Outcome(string? Json, RowError Error, string UnusableKeys)
{
    /// <summary>2026-03-02 12:00 UTC, the time of the tests' rows.</summary>
    public static readonly DateTimeOffset Noon = DateTimeOffset.FromUnixTimeSeconds(1772452800);

    public static readonly TimeProvider Clock = new FakeTimeProvider(Noon.AddHours(2));

    private static readonly UTF8Encoding Strict = new(false, throwOnInvalidBytes: true);

    public static Outcome Of<TRow>(IEventMapper<TRow> mapper, TRow row)
    {
        using var batch = new EventBatch(Clock);
        var isAdded = batch.TryAdd(mapper, row, out var error);
        var json = Strict.GetString(batch.Complete().Span);
        Assert.Equal(isAdded ? 1 : 0, JsonElement.Parse(json, new JsonDocumentOptions { MaxDepth = 200 }).GetArrayLength());
        return new Outcome(isAdded ? json[1..^1] : null, error, string.Join(" ", batch.CountMatchKeys().Where(key => key.Unusable > 0).Select(key => key.Key)));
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

    /// <summary>Compares the JSON at a path, whatever the white space between the lines of <paramref name="expected"/>. Of an error, the start is enough.</summary>
    public void Has(string path, string expected)
    {
        expected = WithHashes(Regex.Replace(expected, @"\n\s*", ""));
        if (expected.StartsWith("error ", StringComparison.Ordinal))
        {
            Assert.StartsWith(expected, At(path), StringComparison.Ordinal);
        }
        else
        {
            Assert.Equal(expected, At(path));
        }
    }
}
