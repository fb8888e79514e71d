using System.Buffers;
using System.Net;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace MetaCapi.Testing.Judging;

/// <summary>The rules for <c>user_data</c>: what is hashed, what is not, and what is enough to find a person.</summary>
internal static partial class CustomerKeyRules
{
    public const string HashedKeys = "em ph fn ln db ge ct st zp country f5first f5last fi dobd dobm doby";

    private static readonly string[] HashedKeyNames = HashedKeys.Split(' ');
    private static readonly SearchValues<byte> LowerHex = SearchValues.Create("0123456789abcdef"u8);
    private static readonly SearchValues<byte> Hex = SearchValues.Create("0123456789abcdefABCDEF"u8);
    private static readonly SearchValues<byte> Base64Url = SearchValues.Create("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_"u8);

    private static readonly string[][] TooBroad =
        [["ct", "country", "st", "zp", "ge", "client_user_agent"], ["db", "client_user_agent"], ["fn", "ge"], ["ln", "ge"]];

    public static bool HasHashedKey(JsonElement user) => HashedKeyNames.Any(key => user.TryGetProperty(key, out var value) && value.IsPresent());

    public static void CheckBreadth(JsonElement user, Findings findings)
    {
        // One bit for each broad set that still holds every key seen.
        var sets = (1 << TooBroad.Length) - 1;
        foreach (var member in user.EnumerateObject())
        {
            if (member.Value.IsPresent() && EventSchema.UserData.Find(member) is { } field)
            {
                for (var i = 0; i < TooBroad.Length; i++)
                {
                    sets &= TooBroad[i].Contains(field.Name) ? ~0 : ~(1 << i);
                }

                if (sets == 0)
                {
                    return;
                }
            }
        }

        findings.Refuse(Subcode.InsufficientCustomerKeys, "user_data has no customer keys, or only ones too broad to match a person.");
    }

    public static void Hashed(JsonElement value, string path, Findings findings)
    {
        if (value.ValueKind != JsonValueKind.String)
        {
            findings.RefuseSchema(path, "must be a string");
            return;
        }

        var text = value.Utf8();

        // Meta's parameter builder appends a dot and 8 characters, or formerly 2.
        if (text.Length is 73 or 67 && text[64] == '.' && !text[65..].ContainsAnyExcept(Base64Url))
        {
            text = text[..64];
        }

        if (text.Length is not (64 or 32) || text.ContainsAnyExcept(Hex))
        {
            findings.Refuse(Subcode.CustomerKeyNotHashed, $"{path} must be hashed with SHA-256.");
        }
        else if (text.Length == 32 || text.ContainsAnyExcept(LowerHex))
        {
            findings.Note($"{path} should be a SHA-256 in lowercase hex; MD5 or capitals may not match.");
        }
        else if (text.SequenceEqual("e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855"u8))
        {
            findings.Note($"{path} is the hash of an empty string, which matches nobody.");
        }
    }

    public static void Plain(JsonElement value, string path, Findings findings) => IsPlain(value, path, findings);

    public static void IpAddress(JsonElement value, string path, Findings findings)
    {
        // The framework also parses "1", "[::1]:80" and "fe80::1%eth0".
        if (IsPlain(value, path, findings)
            && value.Utf8() is var text
            && !(IPAddress.IsValidUtf8(text) && !text.ContainsAny("[%"u8) && (text.Contains((byte)':') || text.Count((byte)'.') == 3)))
        {
            findings.Note($"{path} is not an IPv4 or IPv6 address.");
        }
    }

    public static void Cookie(JsonElement value, string path, Findings findings)
    {
        if (IsPlain(value, path, findings) && !CookieForm().IsMatch(value.GetString()!))
        {
            findings.Note($"{path} should look like fb.1.{{milliseconds}}.{{id}}.");
        }
    }

    public static void LeadId(JsonElement value, string path, Findings findings)
    {
        ValueRules.Id(value, path, findings);
        if (value.Utf8().Length is < 15 or > 17)
        {
            findings.Refuse(Subcode.UnknownId, $"{path} cannot be one of Meta's, which have 15 to 17 digits.");
        }
    }

    private static bool IsPlain(JsonElement value, string path, Findings findings)
    {
        if (value.ValueKind != JsonValueKind.String || (value.Utf8() is { Length: 64 } text && !text.ContainsAnyExcept(Hex)))
        {
            findings.RefuseSchema(path, "must be a string, and must not be hashed");
            return false;
        }

        return true;
    }

    [GeneratedRegex(@"\Afb\.[0-9]+\.[0-9]{13}\.[^.\s]\S*\z")]
    private static partial Regex CookieForm();
}
