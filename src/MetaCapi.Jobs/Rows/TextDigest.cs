using System.Security.Cryptography;
using System.Text;

namespace MetaCapi.Jobs.Rows;

/// <summary>SHA-256 as hex, over texts joined by line feeds. Stored state is named by these, so it must not change.</summary>
internal static class TextDigest
{
    public static string Of(IEnumerable<string?> texts) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\n', texts))));
}
