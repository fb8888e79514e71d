using System.Text.Json;
using MetaCapi.Testing.Faults;
using MetaCapi.Testing.Judging;
using MetaCapi.Testing.Recording;

namespace MetaCapi.Testing.Http;

/// <summary>The life of one request, on either transport: read, judge, store, record, wait, reply.</summary>
internal sealed class EventsEndpoint(SandboxOptions options, Journal journal, FaultSchedule faults)
{
    private static readonly Reply TooLarge = new(413, "text/html", "<html><body>413 Request Entity Too Large</body></html>"u8.ToArray());

    private readonly TaskCompletionSource _stopped = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public void Stop() => _stopped.TrySetResult();

    public async Task<Reply> AnswerAsync(RawRequest raw, CancellationToken cancellationToken)
    {
        if (_stopped.Task.IsCompleted)
        {
            return Reply.None;
        }

        // The request leaves the count before its reply goes out, so a client's next one never seems to overlap it.
        journal.Enter();
        using var timer = new CancellationTokenSource();
        try
        {
            var (reply, due) = await ProcessAsync(raw, timer.Token, cancellationToken).ConfigureAwait(false);
            await Task.WhenAny(due, _stopped.Task).WaitAsync(cancellationToken).ConfigureAwait(false);
            return due.IsCompleted ? reply.Dated(options.TimeProvider.GetUtcNow()) : Reply.None;
        }
        finally
        {
            journal.Leave();
            await timer.CancelAsync().ConfigureAwait(false);
        }
    }

    private SandboxFault? FaultOfSome(JsonElement[] events) =>
        options.FaultForEvent is { } faultFor ? events.Select(faultFor).FirstOrDefault(fault => fault is not null) : null;

    private async Task<(Reply Reply, Task Due)> ProcessAsync(RawRequest raw, CancellationToken timerToken, CancellationToken cancellationToken)
    {
        using var body = new BodyBuffer(options.MaxRequestBytes);
        await raw.CopyBodyAsync(body, cancellationToken).ConfigureAwait(false);
        var scripted = faults.NextScripted();
        var drawn = scripted ?? faults.Draw();
        var now = options.TimeProvider.GetUtcNow();

        // Like a real server, this does not work on the client's thread.
        await Task.CompletedTask.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        using var request = await GraphRequest.ReadAsync(raw, body.Bytes).ConfigureAwait(false);
        JsonElement[] events = request.Data.ValueKind == JsonValueKind.Array
            ? [.. (options.KeepEvents ? request.Data.Clone() : request.Data).EnumerateArray()]
            : [];

        var chosen = scripted ?? FaultOfSome(events) ?? drawn;
        var fault = chosen.NeedsEvent && events.Length == 0 ? SandboxFault.Nothing : chosen;
        var verdict = fault.Stores && !body.IsTooLarge ? BatchJudge.Judge(request, events, options, now) : Verdict.Unjudged;
        var accepted = verdict.Error is null ? verdict.Accepted.SkipLast(fault.EventsLost).ToList() : verdict.Accepted;
        var reply = fault.Replacement?.Invoke(request["access_token"])
            ?? (body.IsTooLarge ? TooLarge : verdict.Error is { } error ? Reply.Failure(error) : Reply.Success(accepted.Count, verdict.Notes));

        // The timer starts before the request is recorded, so whoever waits for the request may advance a fake clock.
        var delay = fault.NeverAnswers ? Timeout.InfiniteTimeSpan : options.Latency + fault.Delay;
        var due = Task.WhenAll(Task.Delay(delay, options.TimeProvider, timerToken), fault.Release ?? Task.CompletedTask);
        var record = new SandboxRequest
        {
            ReceivedAt = now,
            ApiVersion = request.Version,
            PixelId = request.PixelId,
            TestEventCode = request["test_event_code"],
            PartnerAgent = request["partner_agent"],
            UploadTag = request["upload_tag"],
            ByteCount = body.Length,
            Events = events,
            StatusCode = reply.StatusCode,
            ErrorCode = reply.Error?.Code,
            ErrorSubcode = reply.Error?.Subcode,
            ErrorMessage = reply.Error?.EventIndex is { } index ? $"data[{index}]: {reply.Error.Message}" : reply.Error?.Message,
            Messages = verdict.Notes,
            Fault = fault == SandboxFault.Nothing ? null : fault,
        };
        journal.Record(record, accepted);
        return (reply with { IsCutShort = fault.CutsReply }, due);
    }
}
