using System.Globalization;
using System.Text;
using MetaCapi.Testing.Http;

namespace MetaCapi.Testing;

/// <summary>
/// Something that goes wrong with one request. Script it with <see cref="CapiSandbox.Enqueue"/> or give it a chance in
/// <see cref="SandboxOptions.FaultRates"/>. Immutable, so one instance serves any number of requests.
/// </summary>
public sealed class SandboxFault
{
    private string _name;

    private SandboxFault(string name) => _name = name;

    internal static SandboxFault Nothing { get; } = new(nameof(None)) { Stores = true };

    internal bool Stores { get; private set; }

    /// <summary>Makes the reply that replaces the true one, from the request's token.</summary>
    internal Func<string?, Reply>? Replacement { get; private init; }

    internal int EventsLost { get; private init; }

    internal TimeSpan Delay { get; private init; }

    internal Task? Release { get; private init; }

    internal bool CutsReply { get; private init; }

    internal bool NeverAnswers { get; private init; }

    /// <summary>Meta finds it only by looking at an event, so it spares a request that has none.</summary>
    internal bool NeedsEvent { get; private init; }

    /// <summary>No fault: holds a place in a script.</summary>
    public static SandboxFault None() => Nothing;

    /// <summary>HTTP 400 with a throttling code. Nothing is stored.</summary>
    /// <param name="regainAccessIn">Goes into <c>X-Business-Use-Case-Usage</c>, rounded up to minutes; null sends 0.</param>
    /// <param name="retryAfter">Goes into <c>Retry-After</c>, rounded up to seconds; null leaves that header out.</param>
    /// <param name="code">Meta throttles with 4, 17, 32, 341, 613 and 80000 to 80014.</param>
    public static SandboxFault Throttle(TimeSpan? regainAccessIn = null, TimeSpan? retryAfter = null, int code = 80004)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(regainAccessIn ?? default, TimeSpan.Zero, nameof(regainAccessIn));
        ArgumentOutOfRangeException.ThrowIfLessThan(retryAfter ?? default, TimeSpan.Zero, nameof(retryAfter));
        var minutes = (long)Math.Ceiling(regainAccessIn?.TotalMinutes ?? 0);
        var headers = new Dictionary<string, string>
        {
            ["X-Business-Use-Case-Usage"] =
                $$"""{"1":[{"type":"ads_management","call_count":100,"total_cputime":25,"total_time":25,"estimated_time_to_regain_access":{{minutes}}}]}""",
        };
        if (retryAfter is { } wait)
        {
            headers["Retry-After"] = Math.Ceiling(wait.TotalSeconds).ToString(CultureInfo.InvariantCulture);
        }

        var error = new GraphError(code, null, "Too many calls. Wait, then try again.");
        return new(nameof(Throttle)) { Replacement = _ => Http.Reply.Failure(error) with { Headers = headers } };
    }

    /// <summary>HTTP 400 with a throttling code, and the wait in <c>X-Ad-Account-Usage</c> alone. Nothing is stored.</summary>
    /// <param name="resetIn">Becomes <c>reset_time_duration</c>, rounded up to seconds.</param>
    /// <param name="code">As for <see cref="Throttle"/>.</param>
    public static SandboxFault ThrottleAccount(TimeSpan resetIn, int code = 80004)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(resetIn, TimeSpan.Zero);
        var seconds = (long)Math.Ceiling(resetIn.TotalSeconds);
        var headers = new Dictionary<string, string> { ["X-Ad-Account-Usage"] = $$"""{"acc_id_util_pct":100,"reset_time_duration":{{seconds}}}""" };
        var error = new GraphError(code, null, "Too many calls to this ad account. Wait, then try again.");
        return new(nameof(ThrottleAccount)) { Replacement = _ => Http.Reply.Failure(error) with { Headers = headers } };
    }

    /// <summary>A temporary error with <c>is_transient</c> true. Nothing is stored.</summary>
    public static SandboxFault Transient(int code = 2, int statusCode = 500) =>
        Failing(nameof(Transient), new GraphError(code, null, "The service is unavailable for a moment. Try again.") { IsTransient = true }, statusCode);

    /// <summary>The fatal error of an expired token: HTTP 400, code 190. Nothing is stored.</summary>
    public static SandboxFault Fatal() => Failing(nameof(Fatal), new GraphError(190, 463, "The access token has expired."), 400);

    /// <summary>A fault of the setup, 100/2804132: no WhatsApp account is linked to the dataset. It spares a request without events.</summary>
    public static SandboxFault NoWhatsAppAccount() =>
        MissingLink(nameof(NoWhatsAppAccount), 2804132, "No WhatsApp Business Account is linked to this dataset.");

    /// <summary>A fault of the setup, 100/2804065: the Page and the dataset do not match. It spares a request without events.</summary>
    public static SandboxFault PageMismatch() => MissingLink(nameof(PageMismatch), 2804065, "The Page and the dataset do not match.");

    /// <summary>
    /// 100/2804131: the dataset is not linked to the Page. Meta gives it for a fault of the setup, and also for one event's
    /// <c>page_id</c>, which <see cref="SandboxOptions.FaultForEvent"/> models. It spares a request without events.
    /// </summary>
    public static SandboxFault PageNotLinked() => MissingLink(nameof(PageNotLinked), 2804131, "The dataset is not linked to the Page.");

    /// <summary>Code 100 with no subcode: a fault of the request that blames no event. Nothing is stored.</summary>
    public static SandboxFault InvalidParameter() => Failing(nameof(InvalidParameter), GraphError.BadParameter("(#100) Invalid parameter"), 400);

    /// <summary>Any error in Meta's shape. Nothing is stored.</summary>
    public static SandboxFault Error(int code, int? subcode = null, int statusCode = 400, string message = "A scripted error.") =>
        Failing(nameof(Error), new GraphError(code, subcode, message ?? throw new ArgumentNullException(nameof(message))), statusCode);

    /// <summary>An error that quotes the request's token, to test that a client never repeats it. Nothing is stored.</summary>
    public static SandboxFault EchoToken(int code = 190, int? subcode = null, int statusCode = 400)
    {
        CheckStatus(statusCode);
        var error = new GraphError(code, subcode, "Malformed access token");
        return new(nameof(EchoToken))
        {
            Replacement = token => Http.Reply.Failure(error with { Message = $"{error.Message} {token}", Title = "Invalid Token" }, statusCode) with { Error = error },
        };
    }

    /// <summary>An HTML page, as from a proxy: 502, 413, or the 200 of a captive portal. Nothing is stored.</summary>
    public static SandboxFault Html(int statusCode = 502) =>
        Fixed(nameof(Html), statusCode, $"<!DOCTYPE html><html><head><title>{statusCode}</title></head><body>Something went wrong.</body></html>", "text/html", null);

    /// <summary>Exactly this reply. Nothing is stored.</summary>
    public static SandboxFault Reply(int statusCode, string body, string contentType = "application/json", IReadOnlyDictionary<string, string>? headers = null) =>
        Fixed(nameof(Reply), statusCode, body, contentType, headers);

    /// <summary>A 200 that neither stores nor counts the last <paramref name="missing"/> events of a valid batch.</summary>
    public static SandboxFault Undercount(int missing = 1)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(missing);
        return new(nameof(Undercount)) { Stores = true, EventsLost = missing };
    }

    /// <summary>Stores the events at once, and replies after <paramref name="delay"/> on <see cref="SandboxOptions.TimeProvider"/>.</summary>
    public static SandboxFault Slow(TimeSpan delay)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(delay, TimeSpan.Zero);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(delay, SandboxOptions.LongestDelay);
        return new(nameof(Slow)) { Stores = true, Delay = delay };
    }

    /// <summary>Stores the events at once, and replies when <paramref name="release"/> ends, however it ends.</summary>
    public static SandboxFault Hold(Task release) =>
        new(nameof(Hold)) { Stores = true, Release = release ?? throw new ArgumentNullException(nameof(release)) };

    /// <summary>Reads the request and stays silent, until the client gives up or the sandbox is disposed. Nothing is stored.</summary>
    public static SandboxFault NoAnswer() => new(nameof(NoAnswer)) { NeverAnswers = true, Replacement = _ => Http.Reply.None };

    /// <summary>Reads the request and cuts the connection. Nothing is stored.</summary>
    public static SandboxFault CutBeforeStoring() => new(nameof(CutBeforeStoring)) { Replacement = _ => Http.Reply.None };

    /// <summary>Stores the events and cuts the connection with no reply.</summary>
    public static SandboxFault CutAfterStoring() => new(nameof(CutAfterStoring)) { Stores = true, Replacement = _ => Http.Reply.None };

    /// <summary>Stores the events, sends the headers and half the reply, and closes the connection.</summary>
    public static SandboxFault CutMidReply() => new(nameof(CutMidReply)) { Stores = true, CutsReply = true };

    /// <summary>The same reply, but the events are stored first, as behind a gateway that gave up waiting.</summary>
    public SandboxFault AfterStoring()
    {
        if (Stores)
        {
            return this;
        }

        var copy = (SandboxFault)MemberwiseClone();
        copy._name = $"{_name}.{nameof(AfterStoring)}";
        copy.Stores = true;
        return copy;
    }

    /// <summary>The name of the method that made it.</summary>
    public override string ToString() => _name;

    private static SandboxFault Failing(string name, GraphError error, int statusCode)
    {
        CheckStatus(statusCode);
        return new(name) { Replacement = _ => Http.Reply.Failure(error, statusCode) };
    }

    private static SandboxFault MissingLink(string name, int subcode, string message)
    {
        var error = new GraphError(100, subcode, message) { Title = "Dataset Not Set Up" };
        return new(name) { NeedsEvent = true, Replacement = _ => Http.Reply.Failure(error) };
    }

    private static SandboxFault Fixed(string name, int statusCode, string body, string contentType, IReadOnlyDictionary<string, string>? headers)
    {
        CheckStatus(statusCode);
        ArgumentNullException.ThrowIfNull(body);
        ArgumentException.ThrowIfNullOrWhiteSpace(contentType);
        var reply = new Reply(statusCode, contentType, Encoding.UTF8.GetBytes(body)) { Headers = headers?.ToDictionary() ?? [] };
        return new(name) { Replacement = _ => reply };
    }

    private static void CheckStatus(int statusCode)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(statusCode, 200);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(statusCode, 599);
    }
}
