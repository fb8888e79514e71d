using System.Buffers;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;

namespace MetaCapi.Delivery;

/// <summary>A checked pixel, with the parts of its requests that never change.</summary>
internal sealed class PixelTarget
{
    private PixelTarget()
    {
    }

    /// <summary>Empty for rows that have no pixel.</summary>
    public string Id { get; private init; } = "";

    /// <summary>Why nothing can be sent here, or null.</summary>
    public string? Problem { get; private init; }

    public Uri Address { get; private init; } = null!;

    /// <summary>What follows the last event in a body: the token and the other parameters.</summary>
    public ReadOnlyMemory<byte> BodyEnd { get; private init; }

    /// <summary>Texts that must not appear in any output.</summary>
    public string[] Secrets { get; private init; } = [];

    /// <summary>What sets this pixel's ledger keys apart.</summary>
    public byte[] LedgerScope { get; private init; } = [];

    public static PixelTarget Nowhere(string problem) => new() { Problem = problem };

    public static string? ProblemOf(CapiPixel pixel) =>
        string.IsNullOrEmpty(pixel.Id) ? "the row has no pixel id"
        : !CapiPixel.IsId(pixel.Id) ? "the row's pixel id is not digits only"
        : pixel.AccessToken is not null && !CapiPixel.IsToken(pixel.AccessToken) ? "the access token of the row's pixel is blank or holds spaces"
        : null;

    public static PixelTarget[] ForAll(IReadOnlyList<CapiPixel> pixels, CapiOptions options)
    {
        var ids = new HashSet<string>(StringComparer.Ordinal);
        foreach (var (index, pixel) in pixels.Index())
        {
            var problem = !CapiPixel.IsId(pixel.Id) ? $"Id {CapiPixel.IdRule}"
                : ProblemOf(pixel) is not null ? $"AccessToken {CapiPixel.TokenRule}"
                : !ids.Add(pixel.Id) ? $"Id repeats pixel {pixel.Id}, which would get every event twice"
                : null;
            if (problem is not null)
            {
                throw new ArgumentException($"pixels[{index}].{problem}.", nameof(pixels));
            }
        }

        return [.. pixels.Select(pixel => For(pixel, options))];
    }

    public static PixelTarget For(CapiPixel pixel, CapiOptions options)
    {
        if (ProblemOf(pixel) is { } problem)
        {
            return Nowhere(problem);
        }

        var token = (pixel.AccessToken ?? options.AccessToken).Trim();
        var appSecret = (pixel.AppSecret ?? options.AppSecret)?.Trim();
        var proof = string.IsNullOrEmpty(appSecret) ? null : Convert.ToHexStringLower(HMACSHA256.HashData(Encoding.UTF8.GetBytes(appSecret), Encoding.UTF8.GetBytes(token)));
        return new PixelTarget
        {
            Id = pixel.Id!,
            Address = new Uri($"{options.Endpoint.AbsoluteUri.TrimEnd('/')}/{options.ApiVersion}/{pixel.Id}/events"),
            BodyEnd = WriteBodyEnd(
                ("access_token", token),
                ("appsecret_proof", proof),
                ("test_event_code", pixel.TestEventCode ?? options.TestEventCode),
                ("partner_agent", options.PartnerAgent),
                ("upload_tag", options.UploadTag)),
            Secrets = [.. new[] { token, Uri.EscapeDataString(token), options.AccessToken.Trim(), appSecret, proof }.OfType<string>().Where(secret => secret != "").Distinct()],

            // A rehearsal must not make the real run skip its events.
            LedgerScope = Encoding.UTF8.GetBytes(options.Rehearsal is { } standIn ? $"{standIn}:{pixel.Id}" : pixel.Id!),
        };
    }

    private static byte[] WriteBodyEnd(params ReadOnlySpan<(string Name, string? Value)> parameters)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(buffer))
        {
            writer.WriteStartObject();
            foreach (var (name, value) in parameters)
            {
                if (!string.IsNullOrWhiteSpace(value))
                {
                    writer.WriteString(name, value);
                }
            }

            writer.WriteEndObject();
        }

        return [.. "],"u8, .. buffer.WrittenSpan[1..]];
    }
}
