using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using MetaCapi.Testing.Http;

namespace MetaCapi.Testing.Judging;

/// <summary>The rules for everything around the events: path, credentials and parameters.</summary>
internal static class RequestRules
{
    private const int MaxEvents = 1000;
    private const int NewestVersion = 27;

    private static readonly (int Version, DateOnly End)[] VersionEnds =
    [
        (19, new(2026, 5, 21)), (20, new(2026, 9, 24)), (21, new(2027, 1, 21)), (22, new(2027, 5, 20)),
        (23, new(2027, 10, 8)), (24, new(2028, 2, 18)), (25, new(2028, 7, 29)),
    ];

    public static GraphError? Check(GraphRequest request, SandboxOptions options, DateTimeOffset now, Findings findings)
    {
        if (request.Version is null)
        {
            return new GraphError(2500, null, "Unknown path. Events go to /{version}/{pixel id}/events, with a version such as v26.0.");
        }

        NoteVersion(request.Version, now, findings);
        foreach (var name in request.UnknownParameters)
        {
            findings.Note($"The parameter {JsonValues.Printable(name)} is unknown and was ignored.");
        }

        return !request.IsPost ? new GraphError(100, 33, "Unsupported request. Events are sent with POST.")
            : request.Problem is { } problem ? GraphError.BadParameter(problem)
            : CheckAccess(request, options) ?? CheckParameters(request);
    }

    private static GraphError? CheckAccess(GraphRequest request, SandboxOptions options)
    {
        var token = request["access_token"];
        if (string.IsNullOrWhiteSpace(token))
        {
            return new GraphError(190, null, "An access token is required.");
        }

        var listsPixels = options.Pixels.Count > 0;
        if (listsPixels ? !options.Pixels.Values.Contains(token) : options.AccessToken is not null && options.AccessToken != token)
        {
            return new GraphError(190, null, "Invalid OAuth access token.");
        }

        if (request.PixelId is null || (listsPixels && !(options.Pixels.TryGetValue(request.PixelId, out var own) && own == token)))
        {
            return new GraphError(100, 33, "Unsupported post request. The dataset does not exist, or this token has no access to it.");
        }

        var proof = request["appsecret_proof"];
        var isProven = options.AppSecret is { } secret
            ? proof == Convert.ToHexStringLower(HMACSHA256.HashData(Encoding.UTF8.GetBytes(secret), Encoding.UTF8.GetBytes(token)))
            : proof is null || (proof.Length == 64 && proof.All(char.IsAsciiHexDigitLower));
        return isProven ? null : GraphError.BadParameter("The appsecret_proof is missing or wrong. It is the lowercase hex HMAC-SHA256 of the token, keyed by the app secret.");
    }

    private static GraphError? CheckParameters(GraphRequest request)
    {
        if (request["partner_agent"] is { } agent && (agent.Length >= 23 || agent.Count(char.IsLetter) < 2))
        {
            return GraphError.BadParameter("The parameter partner_agent must be under 23 characters, with at least 2 letters.");
        }

        if (request.Data.ValueKind != JsonValueKind.Array)
        {
            return GraphError.BadParameter("The parameter data is required, and must be an array of events.");
        }

        return request.Data.GetArrayLength() switch
        {
            // Meta's own words: only they tell a client that is checking its token from any other code 100.
            0 => GraphError.BadParameter("(#100) param data must be non-empty."),
            > MaxEvents => GraphError.BadParameter($"The parameter data must hold from 1 to {MaxEvents} events."),
            _ => null,
        };
    }

    private static void NoteVersion(string version, DateTimeOffset now, Findings findings)
    {
        var major = int.Parse(version.AsSpan()[1..^2], CultureInfo.InvariantCulture);
        if (major > NewestVersion)
        {
            findings.Note($"{version} is newer than any version that the sandbox knows.");
        }
        else if (VersionEnds.Any(known => major <= known.Version && DateOnly.FromDateTime(now.UtcDateTime) >= known.End))
        {
            findings.Note($"{version} has expired; Meta runs it as the oldest live version.");
        }
    }
}
