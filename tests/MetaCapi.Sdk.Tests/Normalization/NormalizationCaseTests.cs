using System.Security.Cryptography;
using System.Text;
using System.Text.Json;

namespace MetaCapi.Tests.Normalization;

public class NormalizationCaseTests
{
    private static readonly string[] Lines = File.ReadAllLines(Repository.PathOf("tests/cases/normalization.jsonl"));

    public static TheoryData<int> LineNumbers => [.. Enumerable.Range(1, Lines.Length)];

    [Theory]
    [MemberData(nameof(LineNumbers))]
    public void The_pinned_case_gives_its_text_and_digest(int line)
    {
        using var document = JsonDocument.Parse(Lines[line - 1]);
        string? Get(string name) => document.RootElement.GetProperty(name).GetString();

        var normalized = Field.Normalize(Get("field"), Get("input"), Get("country"));

        Assert.Equal(Get("normalized"), normalized);
        Assert.Equal(Get("sha256"), normalized is null ? null : Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(normalized))));
    }
}
