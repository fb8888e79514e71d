using System.Buffers;
using MetaCapi.Normalization;
using static MetaCapi.Hashing.Sha256Constants;

namespace MetaCapi.Hashing;

/// <summary>Recognizes a value that is a SHA-256 already.</summary>
internal static class DigestText
{
    private const string OfNothing = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855";

    private static readonly SearchValues<char> HexDigits = SearchValues.Create("0123456789abcdefABCDEF");
    private static readonly SearchValues<char> Base64Url = SearchValues.Create("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_");

    /// <summary>Finds 64 hex digits, padded or not, and the suffix of 2 or 8 characters that Meta's parameter builder may add.</summary>
    public static bool TryFind(ReadOnlySpan<char> text, out ReadOnlySpan<char> digest)
    {
        digest = UnicodeText.Trim(text);
        return digest.Length is HexLength or HexLength + 3 or HexLength + 9
            && !digest[..HexLength].ContainsAnyExcept(HexDigits)
            && (digest.Length == HexLength || (digest[HexLength] == '.' && !digest[(HexLength + 1)..].ContainsAnyExcept(Base64Url)));
    }

    /// <summary>Whether somebody hashed an empty value.</summary>
    public static bool IsOfNothing(ReadOnlySpan<char> digest) => digest.StartsWith(OfNothing, StringComparison.OrdinalIgnoreCase);
}
