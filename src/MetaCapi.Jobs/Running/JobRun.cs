using MetaCapi.Delivery;

namespace MetaCapi.Etl;

/// <summary>One run of a job, or of one partition.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001", Justification = "RunAsync disposes of what it opens, and only figures are read later.")]
internal sealed class JobRun(JobDefinition job, JobOptions options) : IJobRun
{
    private volatile JobPipeline? _pipeline;
    private volatile WatermarkKeeper? _watermark;
    private volatile JobMapper? _mapper;
    private volatile SendRun? _send;
    private volatile RowTrail? _trail;
    private volatile bool _hasChanged;
    private bool _stoppedBeforeSending;

    /// <summary>The fraction read of the table that is being read, if that is known.</summary>
    public double? Progress => _pipeline?.Progress;

    /// <summary>For a partition: how many of its rows have been read for the mapping, by this attempt or before it.</summary>
    public long RowsRead => _trail?.Rows ?? 0;

    public JobSummary Summary => new()
    {
        Stages = [.. (_pipeline?.Stages ?? []).Select(stage => stage.ToResult(job.Secrets))],
        Pixels = WithEarlier(_send?.Summaries ?? (_stoppedBeforeSending ? [new SendSummary { StoppedEarly = true }] : [])),
        Notes =
        [
            .. job.Warnings.Select(warning => job.Secrets.Scrub(warning).ToString())
                .Concat(_mapper?.Notes() ?? []).Concat(_pipeline?.Notes ?? []).Append(_watermark?.WhyItStayed).Append(_hasChanged ? RowTrail.ChangeNote : null).OfType<string>().Distinct(),
        ],
        Watermark = _watermark?.Value,
        IsDryRun = options.DryRun,
    };

    // A partition is one of many, which cannot share the job's files.
    private bool IsWhole => options.Partition is null;

    private string? StatePath => options.StatePath ?? (IsWhole ? job.StatePath : null);

    private string? RejectsPath => IsWhole && !options.DryRun && options.Send.Rejects is null ? job.RejectsPath : null;

    private ResumePoint? Start => _hasChanged ? null : options.ResumeFrom;

    public async Task<JobSummary> RunAsync(CancellationToken cancellationToken)
    {
        try
        {
            if (!await Task.Run(() => TrySendAsync(cancellationToken), cancellationToken).ConfigureAwait(false))
            {
                _hasChanged = true;
                await Task.Run(() => TrySendAsync(cancellationToken), cancellationToken).ConfigureAwait(false);
            }
        }
        catch (OperationCanceledException) when (options.Send.StopToken.IsCancellationRequested && !cancellationToken.IsCancellationRequested)
        {
            _stoppedBeforeSending = true;
        }
        catch (JobException exception)
        {
            exception.Summary = Summary;
            throw;
        }
        catch (CapiException stop) when (NamesASecretFile(stop))
        {
            // It names a file whose path comes from a variable, and so does its inner exception.
            throw stop.Reworded(job.Secrets.Scrub);
        }
        catch (Exception exception) when (exception is SourceException or MappingException or IOException or InvalidDataException or UnauthorizedAccessException)
        {
            throw Scrubbed(exception);
        }

        return Summary;
    }

    private bool NamesASecretFile(CapiException stop) =>
        (stop.Cause == StopCause.Storage || stop.Aftermath != "") && job.Secrets.Scrub(stop.Message) != stop.Message;

    private JobException Scrubbed(Exception exception)
    {
        var scrubbed = job.Secrets.Error(exception);
        scrubbed.Summary = Summary;
        return scrubbed;
    }

    private IReadOnlyList<SendSummary> WithEarlier(IReadOnlyList<SendSummary> pixels) => Start is { } start ? SendSummary.ByPixel([.. start.Totals, .. pixels]) : pixels;

    /// <summary>False, with nothing sent, if the rows before the resume point are no longer the same.</summary>
    private async Task<bool> TrySendAsync(CancellationToken cancellationToken)
    {
        JobPreflight.Check(job, options);
        using var client = new JobClient(job, options);
        using var stateLock = IsWhole && !options.DryRun ? RunLock.TakeIfPossible(StatePath) : null;
        using var rejectsLock = RunLock.TakeIfPossible(RejectsPath);
        var state = OpenState();
        using var closesState = state as IDisposable;
        using var rejects = RejectsPath is { } path ? new RejectFile(path) : null;
        var send = (options.DryRun ? options.Send with { MaxOutage = null } : options.Send.WithDefaultMaxOutage(options.Client)) with
        {
            Rejects = options.Send.Rejects ?? rejects,
            Ledger = options.DryRun ? null : options.Send.Ledger ?? state?.Ledger,
        };
        if (IsWhole && job.Source?.Watermark is not null)
        {
            _watermark = await WatermarkKeeper.OpenAsync(job, options, state).ConfigureAwait(false);
            send = _watermark.Follow(send);
        }

        using var stopping = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken, send.StopToken);
        using var pipeline = _pipeline = new JobPipeline(job, options.Partition, _watermark?.Rows, stopping.Token);
        var rows = pipeline.Open();
        var choosers = client.PixelChoosers(rows);
        if (options.OnlyChecks)
        {
            job.Mapping.For(rows, options.ActionSource);
            return true;
        }

        var last = pipeline.Stages[^1];
        var mapping = pipeline.Append(new Stage("mapping") { RowsIn = () => last.RowsOut });
        pipeline.Clock.Switch(mapping);
        var mapper = _mapper = job.Mapping.For(rows, options.ActionSource);
        using var cursor = rows.GetEnumerator();
        if (options.OnSettled is { } onSettled)
        {
            _trail = new RowTrail(job, options, mapping);
            if (Start is { } start && !_trail.SkipTo(start, cursor, stopping.Token))
            {
                return false;
            }

            send = _trail.Follow(send, point => onSettled(point with { Totals = WithEarlier(point.Totals) }));
        }

        var delivery = pipeline.Append(new Stage("delivery") { RowsIn = () => SendSummary.Sum(WithEarlier(_send?.Summaries ?? [])).EventsMapped });
        var plan = new SendPlan<TableRow>(new RowMapper(mapper, job.Secrets, pipeline.Clock, mapping).Add)
        {
            Rows = Read(cursor),
            Pixels = client.Pixels,
            PixelChoosers = choosers,
            RowKey = pipeline.Keys.Of,
        };
        var run = _send = client.Client.Prepare(plan, send);
        pipeline.Clock.Switch(delivery);
        try
        {
            await run.RunAsync(cancellationToken).ConfigureAwait(false);
        }
        finally
        {
            pipeline.Clock.Switch(null);
            delivery.RowsOut = SendSummary.Sum(WithEarlier(run.Summaries)).EventsReceived;
        }

        await (_watermark?.FinishAsync(last.RowsOut, SendSummary.Sum(run.Summaries)) ?? Task.CompletedTask).ConfigureAwait(false);
        return true;
    }

    // A dry run reads the watermark, but makes no file.
    private IJobStore? OpenState() => StatePath is { } path && (!options.DryRun || File.Exists(path))
        ? OptionalPackage.Sqlite.Call<IJobStore>("A state file", "MetaCapi.Sqlite.StateFile", "Open", path, null)
        : null;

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
            catch (SourceException exception)
            {
                throw Scrubbed(exception);
            }
        }
    }
}
