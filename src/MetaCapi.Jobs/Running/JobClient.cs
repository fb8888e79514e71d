using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Delivery;
using MetaCapi.Etl;
using MetaCapi.Jobs.Definition;
using MetaCapi.Jobs.Mappers;
using MetaCapi.Jobs.Results;
using MetaCapi.Values;

namespace MetaCapi.Jobs.Running;

/// <summary>Sends a run's events to the job's destinations, with the caller's options.</summary>
internal sealed class JobClient : IEventSender, IDisposable
{
    private const string TokenVariable = "META_ACCESS_TOKEN";

    private readonly JobDefinition _job;
    private readonly IReadOnlyList<JobDestination> _destinations;
    private readonly HttpClient? _dryEndpoint;
    private readonly CapiClient _client;
    private IReadOnlyList<Func<TableRow, CapiPixel>> _choosers = [];
    private volatile SendRun? _send;

    public JobClient(JobDefinition job, JobOptions options, bool needsDestination = true)
    {
        _job = job;
        var settings = options.Client.Copy();
        _destinations = job.DestinationsFor(settings.PixelId);
        if (options.IgnoresJobTokens)
        {
            _destinations = [.. _destinations
                .Select(own => new JobDestination(own.At, own.Pixel with { AccessToken = null, AppSecret = null }, own.Column, []))];
        }

        if (options.DryRun)
        {
            _destinations = _destinations.Count > 0 ? _destinations : [new JobDestination(job.At, "0", null, [])];

            // Its endpoint waits for whoever reads the events, who may be paging through them.
            (settings.AccessToken, settings.MaxConcurrency, settings.RequestTimeout) = ("dry-run", 1, TimeSpan.FromHours(23));
        }
        else
        {
            settings.AccessToken = DefaultToken(settings.AccessToken, needsDestination);
        }

        if (settings.Validate(needsPixel: false) is [_, ..] problems)
        {
            throw new ArgumentException(string.Join(" ", problems.Select(problem => $"{nameof(CapiOptions)}.{problem}")), nameof(options));
        }

        _dryEndpoint = options.DryRun ? new HttpClient(new DryEndpoint(options.OnDryEvent)) : null;
        var http = _dryEndpoint ?? options.HttpClient;
        var services = new ClientServices
        {
            HttpClient = http is null ? null : () => http,
            LoggerFactory = options.LoggerFactory,
            Gate = options.Gate,
            NeedsPixel = false,
        };
        _client = new CapiClient(services, settings);
    }

    public IReadOnlyList<SendSummary>? Totals => _send?.Summaries;

    public void Fit(TableSource table) => _choosers =
    [
        .. _destinations.Where(destination => destination.Column is not null)
            .Select(destination => Chooser(ColumnReader.Require(destination.Column!, table, _job.Secrets), destination.Pixel)),
    ];

    public Task SendAsync(ReadyRows rows, SendOptions options, CancellationToken cancellationToken)
    {
        var plan = new SendPlan<TableRow>(rows.Stage.Add)
        {
            Rows = rows.Rows,
            Pixels = [.. _destinations.Where(destination => destination.Column is null).Select(destination => destination.Pixel)],
            PixelChoosers = _choosers,
            RowKey = rows.Keys.Of,
        };
        _send = _client.Prepare(plan, options);
        return _send.RunAsync(cancellationToken);
    }

    public Task<IReadOnlyList<SendSummary>> ReplayAsync(
        IEnumerable<RejectedRow> rejects, SendOptions options, Func<RejectedRow, string> choosePixel, CancellationToken cancellationToken) =>
        _client.ReplayAsync(rejects, options, reject => PixelWithToken(choosePixel(reject)), cancellationToken);

    public void Dispose()
    {
        _client.Dispose();
        _dryEndpoint?.Dispose();
    }

    private static Func<TableRow, CapiPixel> Chooser(ColumnReader column, CapiPixel pixel)
    {
        var reader = new ValueReader(new Scratch());
        return row =>
        {
            reader.Scratch.Reset();
            var id = reader.ReadId(column.Read(row, reader.Scratch)) is { HasValue: true } text ? text.Text.Trim() : [];
            return id.SequenceEqual(pixel.Id) ? pixel : pixel = pixel with { Id = id.ToString() };
        };
    }

    /// <summary>The token of the destinations that have none. If all have their own, any of those satisfies the client.</summary>
    private string DefaultToken(string given, bool needsDestination)
    {
        var token = string.IsNullOrWhiteSpace(given) ? _job.Settings.Environment(TokenVariable) : given;
        List<Problem> problems = [.. _destinations.SelectMany(destination => destination.UnsetSecrets)];
        if (_destinations.Count == 0 && needsDestination)
        {
            problems.Add(new Problem(JobProblems.BadJob, _job.At, "The job has no 'destination'. Add one, or give a pixel id for this run."));
        }

        var withoutToken = _destinations.FirstOrDefault(destination => destination.Pixel.AccessToken is null);
        if (!CapiPixel.IsToken(token) && (withoutToken is not null || (_destinations.Count == 0 && !needsDestination)))
        {
            var message = $"There is no valid access token for this pixel. Set {TokenVariable}, or give the destination an 'access_token'.";
            problems.Add(new Problem(JobProblems.UnsetVariable, withoutToken?.At ?? _job.At, message));
        }

        if (problems.Count > 0)
        {
            throw _job.Secrets.Error(problems);
        }

        return CapiPixel.IsToken(token) ? token! : _destinations[0].Pixel.AccessToken!;
    }

    /// <summary>A pixel that the job does not name may have come from a column.</summary>
    private CapiPixel PixelWithToken(string id)
    {
        var destination = _destinations.FirstOrDefault(own => own.Pixel.Id == id) ?? _destinations.FirstOrDefault(own => own.Column is not null);
        return destination is null ? id : destination.Pixel with { Id = id };
    }
}
