using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Delivery;
using MetaCapi.Values;

namespace MetaCapi.Etl;

/// <summary>A run's client and pixels, from the job's destinations and the caller's options.</summary>
internal sealed class JobClient : IDisposable
{
    private const string TokenVariable = "META_ACCESS_TOKEN";

    private readonly JobDefinition _job;
    private readonly IReadOnlyList<JobDestination> _destinations;
    private readonly HttpClient? _dryEndpoint;

    public JobClient(JobDefinition job, JobOptions options)
    {
        _job = job;
        var settings = options.Client.Copy();
        _destinations = string.IsNullOrEmpty(settings.PixelId) ? job.Destinations
            : [job.Destinations.FirstOrDefault(own => own.Pixel.Id == settings.PixelId) ?? new JobDestination(job.At, settings.PixelId, null, [])];
        if (options.IgnoresJobTokens)
        {
            _destinations = [.. _destinations.Select(own => new JobDestination(own.At, own.Pixel with { AccessToken = null, AppSecret = null }, own.Column, []))];
        }

        if (options.DryRun)
        {
            _destinations = _destinations.Count > 0 ? _destinations : [new JobDestination(job.At, "0", null, [])];

            // Its endpoint waits for whoever reads the events, who may be paging through them.
            (settings.AccessToken, settings.MaxConcurrency, settings.RequestTimeout) = ("dry-run", 1, TimeSpan.FromHours(23));
        }
        else
        {
            settings.AccessToken = DefaultToken(settings.AccessToken);
        }

        if (settings.Validate(needsPixel: false) is [_, ..] problems)
        {
            throw new ArgumentException(string.Join(" ", problems.Select(problem => $"{nameof(CapiOptions)}.{problem}")), nameof(options));
        }

        _dryEndpoint = options.DryRun ? new HttpClient(new DryEndpoint(options.OnDryEvent)) : null;
        var http = _dryEndpoint ?? options.HttpClient;
        var services = new ClientServices { HttpClient = http is null ? null : () => http, LoggerFactory = options.LoggerFactory, Gate = options.Gate, NeedsPixel = false };
        Client = new CapiClient(services, settings);
    }

    public CapiClient Client { get; }

    /// <summary>The pixels that get every row.</summary>
    public IReadOnlyList<CapiPixel> Pixels => [.. _destinations.Where(destination => destination.Column is null).Select(destination => destination.Pixel)];

    public IReadOnlyList<Func<TableRow, CapiPixel>> PixelChoosers(TableSource table) =>
    [
        .. _destinations.Where(destination => destination.Column is not null)
            .Select(destination => Chooser(ColumnReader.Require(destination.Column!, table, _job), destination.Pixel)),
    ];

    public void Dispose()
    {
        Client.Dispose();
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
    private string DefaultToken(string given)
    {
        var token = string.IsNullOrWhiteSpace(given) ? _job.Environment(TokenVariable) : given;
        List<Problem> problems = [.. _destinations.SelectMany(destination => destination.UnsetSecrets)];
        if (_destinations.Count == 0)
        {
            problems.Add(new Problem(JobProblems.BadJob, _job.At, "The job has no 'destination'. Add one, or give a pixel id for this run."));
        }

        if (!CapiPixel.IsToken(token) && _destinations.FirstOrDefault(destination => destination.Pixel.AccessToken is null) is { } bare)
        {
            problems.Add(new Problem(JobProblems.UnsetVariable, bare.At, $"There is no valid access token for this pixel. Set {TokenVariable}, or give the destination an 'access_token'."));
        }

        return problems.Count > 0 ? throw _job.Secrets.Error(problems)
            : CapiPixel.IsToken(token) ? token!
            : _destinations[0].Pixel.AccessToken!;
    }
}
