using MetaCapi.Catalogue;
using MetaCapi.Delivery;
using MetaCapi.Jobs.Definition;
using MetaCapi.Testing;

namespace MetaCapi.Cli;

/// <summary>Tries each pixel that a send or a job would use, with the token that it would use, by posting an empty list of events.</summary>
internal sealed class AccessChecks(SendSettings settings, TimeSpan timeout, CancellationToken stop)
{
    public const string Subject = "pixel";

    /// <summary>A result for each pixel, and then one for the clock. The pixels are tried together, so a silent endpoint costs one timeout.</summary>
    public async Task<List<CheckResult>> RunAsync(JobDefinition? job)
    {
        await using var sandbox = settings.UsesSandbox ? await CapiSandbox.StartAsync(cancellationToken: stop) : null;
        var endpoint = sandbox?.Endpoint ?? settings.Client.Endpoint;
        var destinations = Destinations(job);
        var trials = await Task.WhenAll(destinations.Select(destination => TryAsync(destination, endpoint)));

        List<CheckResult> results = [.. trials.Select(trial => trial.Result)];
        if (settings.Client.AccessToken == "" && destinations.Any(destination => destination.Pixel.AccessToken is null))
        {
            results.Insert(0, CheckResult.LocalFault("token", "There is no access token.", "Set META_ACCESS_TOKEN, or name a file with --access-token-file."));
        }

        // The tool's own sandbox reads this machine's clock.
        var lead = settings.UsesSandbox ? null : trials.Select(trial => trial.ClockLead).FirstOrDefault(known => known is not null);
        return [.. results, MachineChecks.Clock(lead)];
    }

    private List<JobDestination> Destinations(JobDefinition? job)
    {
        var id = settings.PixelIdFor(job);
        List<JobDestination> chosen = job?.DestinationsFor(id) is [_, ..] named ? [.. named] : [new JobDestination(default!, id, null, [])];
        return settings.UsesSandbox ? chosen.ConvertAll(own => new JobDestination(own.At, own.Pixel.Id, own.Column, [])) : chosen;
    }

    private CheckResult? WhyNotTried(JobDestination destination)
    {
        var subject = SubjectOf(destination.Pixel);
        if (destination.UnsetSecrets.Count > 0)
        {
            var problem = string.Join(' ', destination.UnsetSecrets.Select(unset => unset.Message));
            return CheckResult.LocalFault(subject, problem, "Set it where the job runs.");
        }

        if (destination.Column is { } column)
        {
            return CheckResult.NotChecked(subject, $"Each row names its own, in {Names.Quote(column.Text)}.");
        }

        if (string.IsNullOrEmpty(destination.Pixel.Id))
        {
            return CheckResult.LocalFault(subject, "There is no pixel id.", "Pass --pixel-id, set META_PIXEL_ID, or name a job with a 'destination'.");
        }

        return (destination.Pixel.AccessToken ?? settings.Client.AccessToken) == "" ? CheckResult.NotChecked(subject, "It needs a token.") : null;
    }

    private async Task<(CheckResult Result, TimeSpan? ClockLead)> TryAsync(JobDestination destination, Uri endpoint)
    {
        if (WhyNotTried(destination) is { } untried)
        {
            return (untried, null);
        }

        var pixel = destination.Pixel;
        var options = settings.Client.Copy();
        (options.Endpoint, options.AccessToken) = (endpoint, pixel.AccessToken ?? options.AccessToken);

        // The doctor's own limit comes first, so that the message can name its option.
        options.RequestTimeout = timeout + TimeSpan.FromMinutes(1);
        using var client = new CapiClient(new ClientServices { NeedsPixel = false }, options);
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(stop);
        patience.CancelAfter(timeout);
        var reply = await client.ProbeAsync(pixel, patience.Token);
        var lead = DateTimeOffset.UtcNow - reply.ServerTime;
        stop.ThrowIfCancellationRequested();

        var verdict = new ProbeVerdict(SubjectOf(pixel), settings.UsesSandbox ? "The tool's own sandbox" : endpoint.Authority, pixel);
        return (reply.Status is null && patience.IsCancellationRequested ? verdict.OfSilence(timeout) : verdict.Of(reply), lead);
    }

    private static string SubjectOf(CapiPixel pixel) => CapiPixel.IsId(pixel.Id) ? $"{Subject} {pixel.Id}" : Subject;
}
