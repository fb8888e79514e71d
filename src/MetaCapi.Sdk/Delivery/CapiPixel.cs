using System.Diagnostics.CodeAnalysis;

namespace MetaCapi;

/// <summary>One of several pixels that a send goes to. What is left null comes from the client's options.</summary>
/// <param name="Id">The pixel or dataset id: digits only.</param>
/// <param name="AccessToken">The pixel's own token.</param>
public readonly record struct CapiPixel(string? Id, string? AccessToken = null)
{
    internal const string IdRule = "must be set to the pixel's or dataset's id, which is digits only";
    internal const string TokenRule = "must be set, and must not hold spaces or line breaks";

    /// <summary>The secret of the app that this pixel's token belongs to.</summary>
    public string? AppSecret { get; init; }

    /// <summary>This pixel's code for Test Events.</summary>
    public string? TestEventCode { get; init; }

    /// <summary>A pixel that uses the client's token.</summary>
    public static implicit operator CapiPixel(string? id) => new(id);

    /// <summary>The id, without the secrets.</summary>
    public override string ToString() => IsId(Id) ? Id : "(not a pixel id)";

    internal static bool IsId([NotNullWhen(true)] string? id) => id is { Length: >= 1 and <= 32 } && !id.AsSpan().ContainsAnyExceptInRange('0', '9');

    // Tokens read from files end in a line break, which is trimmed when they are sent.
    internal static bool IsToken(string? token) => !string.IsNullOrWhiteSpace(token) && !token.AsSpan().Trim().ContainsAnyInRange('\0', ' ');
}
