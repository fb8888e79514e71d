using System.Text.Json;
using MetaCapi.Testing.Http;

namespace MetaCapi.Testing.Judging;

/// <summary>The judgement of a request. Under <see cref="BatchRule.KeepValid"/> it can both fail and accept events.</summary>
internal sealed record Verdict(GraphError? Error, IReadOnlyList<JsonElement> Accepted, IReadOnlyList<string> Notes)
{
    public static Verdict Unjudged { get; } = new(null, [], []);
}
