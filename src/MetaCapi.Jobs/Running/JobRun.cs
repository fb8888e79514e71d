using MetaCapi.Etl;
using MetaCapi.Jobs.Definition;
using MetaCapi.Jobs.Mappers;
using MetaCapi.Jobs.Positions;

namespace MetaCapi.Jobs.Running;

/// <summary>The one runner: of a job, of one partition of it, and of the tool's <c>send</c> and <c>preview</c>.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001", Justification = "RunAsync disposes of what it opens, and only figures are read later.")]
internal sealed class JobRun(JobDefinition job, JobOptions options) : RecordedRun(options.Send.StopToken)
{
    private volatile IPositionTracker? _tracker;
    private volatile PositionKeeper? _keeper;
    private volatile JobPipeline? _pipeline;
    private volatile JobMapper? _mapper;
    private volatile IEventSender? _sender;
    private volatile RowTrail? _trail;
    private volatile bool _hasChanged;
    private CancellationTokenSource? _stop;

    /// <summary>The fraction read of the table that is being read, if that is known.</summary>
    public override double? Progress => _pipeline?.Progress;

    /// <summary>For a partition: how many of its rows have been read for the mapping, by this attempt or before it.</summary>
    public long RowsRead => _trail?.Rows ?? 0;

    /// <summary>For a partition that was read to its end: the last position that its source gave.</summary>
    public string? LastPosition => _tracker is SourcePositions { HasEnded: true } positions ? positions.AtEnd?.Value : null;

    /// <summary>What the tables assumed so far.</summary>
    public IEnumerable<string> SourceNotes => _pipeline?.Notes ?? [];

    public override JobSummary Summary => new()
    {
        Stages = [.. (_pipeline?.Stages ?? []).Select(stage => stage.ToResult(job.Secrets))],
        Pixels = WithEarlier(_sender?.Totals ?? TotalsBeforeSending),
        Notes = [.. job.Warnings.Select(warning => job.Secrets.Scrub(warning).ToString()).Concat(RunNotes.OfType<string>()).Distinct()],
        Watermark = State?.Position?.Saved.Value,
        IsDryRun = options.DryRun,
    };

    /// <summary>A partition leaves the position, the lock and the rejects file to its submitter, and a dry run changes none of them.</summary>
    private bool KeepsRecords => options.Partition is null && !options.DryRun;

    private string?[] RunNotes =>
    [
        .. _mapper?.Notes(job.Secrets) ?? [],
        .. SourceNotes,
        .. options.Partition is null ? _tracker?.Notes.Select(job.Secrets.Scrub).Append(State!.Position!.Note) ?? [] : [],
        _keeper?.WhyItStayed,
        _hasChanged ? RowTrail.ChangeNote : null,
    ];

    private ResumePoint? Start => _hasChanged ? null : options.ResumeFrom;

    /// <summary>A job without a file has no variables, so its failures stay as they are.</summary>
    protected override Exception ForTheCaller(Exception exception)
    {
        var shown = job.HasFile ? job.Secrets.Hide(exception) : exception;
        (shown as JobException)?.Summary = Summary;
        return shown;
    }

    private IReadOnlyList<SendSummary> WithEarlier(IReadOnlyList<SendSummary> pixels) =>
        Start is { } start ? SendSummary.ByPixel([.. start.Totals, .. pixels]) : pixels;

    protected override async Task SendAsync(CancellationToken cancellationToken)
    {
        JobPreflight.Check(job, options);
        using var client = options.Sender is null ? new JobClient(job, options) : null;
        var sender = _sender = options.Sender ?? client!;
        using var opening = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken, options.Send.StopToken);
        var state = State = await (KeepsRecords ? JobState.LockAsync(job, options, opening.Token) : JobState.OpenAsync(job, options, opening.Token))
            .ConfigureAwait(false);
        await state.RecordStartAsync().ConfigureAwait(false);

        var rejectsPath = KeepsRecords && options.Send.Rejects is null ? job.RejectsPath : null;
        using var rejectsLock = RunLock.TakeIfPossible(rejectsPath);
        using var rejects = rejectsPath is null ? null : new RejectFile(rejectsPath);
        using var stop = _stop = CancellationTokenSource.CreateLinkedTokenSource(options.Send.StopToken, state.LockLost);
        var send = (options.DryRun ? options.Send with { MaxOutage = null } : options.Send.WithDefaultMaxOutage(options.Client)) with
        {
            Rejects = options.Send.Rejects ?? rejects,
            Ledger = options.DryRun ? null : options.Send.Ledger ?? state.Store?.Ledger,
            StopToken = stop.Token,
        };
        while (!await TrySendAsync(sender, state, send, opening.Token, cancellationToken).ConfigureAwait(false))
        {
            _hasChanged = true;
        }

        state.ThrowIfStoppedByLostLock(Summary.Pixels);
    }

    /// <summary>False, with nothing sent, if the rows before a partition's resume point are no longer the same.</summary>
    private async Task<bool> TrySendAsync(IEventSender sender, JobState state, SendOptions send, CancellationToken stopReading, CancellationToken abort)
    {
        var tracker = _tracker = state.NewTracker();
        using var pipeline = _pipeline = new JobPipeline(job, options, tracker, stopReading);
        var table = pipeline.Open();
        sender.Fit(table);

        var last = pipeline.Stages[^1];
        var mapping = pipeline.Append(new Stage("mapping") { RowsIn = () => last.RowsOut });
        pipeline.Clock.Switch(mapping);
        var mapper = _mapper = job.Mapping.For(table, options.ActionSource);
        options.OnMapper?.Invoke(mapper, table);
        if (options.OnlyChecks)
        {
            return true;
        }

        using var cursor = table.GetEnumerator();
        if (options.OnSettled is { } onSettled)
        {
            _trail = new RowTrail(job, options, mapping);
            if (Start is { } start && !_trail.SkipTo(start, cursor, stopReading))
            {
                return false;
            }

            send = _trail.Follow(send, point => onSettled(point with { Totals = WithEarlier(point.Totals) }));
        }
        else if (tracker is not null && KeepsRecords)
        {
            _keeper = new PositionKeeper(tracker, state.SavePositionAsync, sendsRowsAsRead: job.Transforms.Count == 0 && !job.HasGate);
            send = _keeper.Follow(send);
        }

        var delivery = pipeline.Append(new Stage("delivery") { RowsIn = () => SendSummary.Sum(WithEarlier(sender.Totals ?? [])).EventsMapped });
        var rows = new ReadyRows(Read(cursor), mapper, new RowMapper(mapper, job.Secrets, pipeline.Clock, mapping), pipeline.Keys);
        pipeline.Clock.Switch(delivery);
        try
        {
            await sender.SendAsync(rows, send, abort).ConfigureAwait(false);
        }
        finally
        {
            pipeline.Clock.Switch(null);
            delivery.RowsOut = SendSummary.Sum(WithEarlier(sender.Totals ?? [])).EventsReceived;
        }

        await FinishPositionAsync(last.RowsOut, sender.Totals!).ConfigureAwait(false);
        return true;
    }

    private async Task FinishPositionAsync(long rowsSent, IReadOnlyList<SendSummary> pixels)
    {
        try
        {
            await (_keeper?.FinishAsync(rowsSent, SendSummary.Sum(pixels)) ?? Task.CompletedTask).ConfigureAwait(false);
        }
        catch (Exception error) when (error is IOException or SourceException)
        {
            throw JobState.PositionNotSaved(job.Secrets.Error(error), pixels);
        }
    }

    private IEnumerable<TableRow> Read(IEnumerator<TableRow> rows)
    {
        while (MoveNext())
        {
            _trail?.Add(rows.Current);
            yield return rows.Current;
        }

        bool MoveNext()
        {
            try
            {
                return rows.MoveNext();
            }
            catch (SourceException exception) when (job.HasFile)
            {
                throw ForTheCaller(exception);
            }
            catch (OperationCanceledException) when (options.Send.StopToken.IsCancellationRequested)
            {
                // The sender's token is a linked one, and may not have heard yet. It would take this for a failure of the source.
                _stop!.Cancel();
                throw;
            }
        }
    }
}
