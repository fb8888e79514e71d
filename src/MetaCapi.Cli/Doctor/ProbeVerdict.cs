using MetaCapi.Delivery;

namespace MetaCapi.Cli;

/// <summary>What the reply to an empty list of events says about a pixel and its token, and what to do about it.</summary>
internal sealed class ProbeVerdict(string subject, string server, CapiPixel pixel)
{
    private const string CheckNetwork = "Check the network, the firewall, HTTPS_PROXY and --endpoint";

    public CheckResult Of(Reply reply)
    {
        if (ShowsAccess(reply))
        {
            return CheckResult.Ok(subject, $"{server} accepts the token for this pixel.");
        }

        var problem = reply.Kind == ReplyKind.Accepted ? "it counted events, though none was sent" : reply.Text;
        return CheckResult.EndpointFault(subject, $"{server}: {problem}", Fix(reply));
    }

    public CheckResult OfSilence(TimeSpan timeout) =>
        CheckResult.EndpointFault(subject, $"{server} did not answer within {Words.Duration(timeout)}.", $"{CheckNetwork}, or raise --timeout.");

    // Meta looks at the token and the pixel first, so its complaint about the empty list means that both passed.
    private static bool ShowsAccess(Reply reply) => reply is { Kind: ReplyKind.Accepted, Received: 0 }
        || (reply is { Code: 100, Subcode: null } && Says(reply, "param data must be non-empty"));

    private static bool Says(Reply reply, string words) => reply.Text.Contains(words, StringComparison.OrdinalIgnoreCase);

    private string Fix(Reply reply) => reply switch
    {
        { Status: null } when Says(reply, "certificate") => "Install the certificates of the issuer, or of the proxy in between, and check the clock.",
        { Status: null } => $"{CheckNetwork}.",
        { Code: 102 or 190 } when pixel.AccessToken is not null => "Put a valid token in this destination's 'access_token'.",
        { Code: 102 or 190 } => "Put a valid token in META_ACCESS_TOKEN, or in the file of --access-token-file.",
        { Code: 3 or 10 or (>= 200 and <= 299) } => "Give the token's system user access to this dataset, in Business Settings.",
        { Code: 100, Subcode: 33 } => "Compare the id with Events Manager's, and use a token that was made for that dataset.",
        { Code: 100 } when Says(reply, "appsecret_proof") => "Put the app's secret in META_APP_SECRET, or in the destination's 'app_secret'.",
        { Kind: ReplyKind.Throttled, AskedWait: { } wait } => $"Wait for {Words.Duration(wait)}. Calling sooner extends the block.",
        { Kind: ReplyKind.Throttled } => "Wait some minutes. Calling sooner extends the block.",
        { Code: null, Status: < 500 } => "Check --endpoint, and any proxy in between: this is not an answer of the Conversions API.",
        { Kind: ReplyKind.Temporary } => "Try again in a few minutes.",
        _ => "Check the dataset's settings in Events Manager, and --api-version.",
    };
}
