using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace MetaCapi.OldProgram;

internal static class Expect
{
    public static string Sha256(string text) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)));

    public static void Equal<T>(T expected, T actual, string what)
    {
        if (!EqualityComparer<T>.Default.Equals(expected, actual))
        {
            throw new InvalidOperationException($"{what}: expected {expected}, but got {actual}");
        }
    }

    /// <summary>Compares values, since Meta does not mind the order of keys or how a number is spelled.</summary>
    public static void Json(string expected, JsonElement actual) => Json(JsonNode.Parse(expected), JsonNode.Parse(actual.GetRawText()), "event");

    private static void Json(JsonNode? expected, JsonNode? actual, string path)
    {
        if (expected is JsonObject wanted && actual is JsonObject found)
        {
            foreach (var key in wanted.Concat(found).Select(member => member.Key).Distinct())
            {
                Json(wanted[key], found[key], $"{path}.{key}");
            }
        }

        if (!JsonNode.DeepEquals(expected, actual))
        {
            throw new InvalidOperationException($"{path}: expected {Show(expected)}, but got {Show(actual)}");
        }
    }

    private static string Show(JsonNode? node) => node?.ToJsonString() ?? "nothing";
}
