namespace MetaCapi.Delivery;

/// <summary>What becomes of one chunk for one pixel, gathered as its requests end.</summary>
internal sealed class BatchOutcome(Chunk chunk, string pixelId)
{
    private const int MostMessages = 20;

    private readonly List<string> _messages = [];
    private int _received;
    private string? _error;
    private string? _traceId;

    public List<Failure> Failures { get; } = [.. chunk.Failures];

    public int EventsMapped { get; } = chunk.Batch.Count;

    public int AlreadyDelivered { get; set; }

    /// <summary>How many events were not sent because they repeat an earlier one of the run.</summary>
    public int Withheld { get; set; }

    /// <summary>Whether a stop or the setup left some events without their full chance.</summary>
    public bool WasCutShort { get; set; }

    /// <summary>The first row whose event should have gone, and was in no request.</summary>
    public long? FirstUntriedRow { get; set; }

    /// <summary>Set by <see cref="Close"/>.</summary>
    public BatchResult Result { get; private set; } = null!;

    public bool WasUndercounted { get; set; }

    public void Receive(int count, Reply reply)
    {
        _received += count;
        _traceId = _error is null ? reply.TraceId : _traceId;
        _messages.AddRange(reply.Messages.Except(_messages).Take(MostMessages - _messages.Count).ToList());
    }

    public void Fail(int index, FailureKind kind, string reason, Reply? reply = null, string? field = null, bool worthResending = false, ErrorCode? code = null)
    {
        // The word is in the reason too, for those who read only that.
        reason = kind == FailureKind.Unconfirmed ? Prefixed(reason) : reason;
        var row = new FailedRow(chunk.Batch.Events[index].Row, field, reason, kind) { Code = (code ?? ErrorCodes.Of(kind)).Name() };
        Failures.Add(new Failure(row, index, worthResending));
        if (_error is null && reply is not null)
        {
            (_error, _traceId) = (reason, reply.TraceId ?? _traceId);
        }
    }

    /// <summary>Must run before the chunk is reused.</summary>
    public BatchOutcome Close()
    {
        Failures.Sort((a, b) => a.Row.Row.CompareTo(b.Row.Row));
        Result = new BatchResult
        {
            PixelId = pixelId,
            Status = Failures.Count == 0 ? BatchStatus.Success : _received > 0 || WasUndercounted ? BatchStatus.Partial : BatchStatus.Failed,
            FirstRow = chunk.FirstRow,
            LastRow = chunk.LastRow,
            EventsReceived = _received,
            EventsFailed = chunk.Failures.Count + EventsMapped - AlreadyDelivered - Withheld - _received,
            RowsSkipped = chunk.Skipped + AlreadyDelivered + Withheld,
            FbTraceId = _traceId,
            ErrorMessage = _error ?? (Failures.Count > 0 ? Failures[0].Row.ToString() : null),
            Failures = Failures.ConvertAll(failure => failure.Row),
            Messages = _messages,
        };
        return this;
    }

    // Events that fail together share their text.
    private string Prefixed(string reason) =>
        Failures is [.., { Row: { Kind: FailureKind.Unconfirmed, Reason: var last } }] && last.AsSpan("unconfirmed: ".Length).SequenceEqual(reason)
            ? last
            : $"unconfirmed: {reason}";
}
