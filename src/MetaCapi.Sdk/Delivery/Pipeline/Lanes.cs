namespace MetaCapi.Delivery;

/// <summary>The chunk being filled for some pixels that all get the same rows.</summary>
internal sealed class Lane(PixelTarget[] pixels, RunAudit audit)
{
    public PixelTarget[] Pixels { get; } = pixels;

    public RunAudit Audit { get; } = audit;

    public Chunk? Open { get; set; }

    public long LastRow { get; set; } = long.MinValue;
}

/// <summary>A send's lanes: one for the pixels that get every row, and one for each pixel that a row has chosen.</summary>
internal sealed class Lanes
{
    private const int MostPixels = 1000;

    private readonly Dictionary<string, Lane> _byPixel = new(StringComparer.Ordinal);
    private readonly Dictionary<string, Lane> _byProblem = new(StringComparer.Ordinal);
    private readonly CapiOptions _options;
    private readonly RepeatFinder _repeats;

    public Lanes(PixelTarget[] pixels, CapiOptions options, RepeatFinder repeats)
    {
        (_options, _repeats) = (options, repeats);
        if (pixels.Length > 0)
        {
            Common = Add(pixels);
            foreach (var pixel in pixels)
            {
                _byPixel[pixel.Id] = Common;
            }
        }
    }

    public Lane? Common { get; }

    public List<Lane> All { get; } = [];

    public Lane For(CapiPixel pixel)
    {
        if (pixel.Id is not null && _byPixel.TryGetValue(pixel.Id, out var lane))
        {
            return lane;
        }

        if ((_byPixel.Count >= MostPixels ? "the send has reached its limit of 1,000 pixels" : PixelTarget.ProblemOf(pixel)) is not { } problem)
        {
            return _byPixel[pixel.Id!] = Add(PixelTarget.For(pixel, _options));
        }

        // Such rows are still mapped: some are skipped anyway, and the others' events can be replayed to the right pixel.
        return _byProblem.TryGetValue(problem, out lane) ? lane : _byProblem[problem] = Add(PixelTarget.Nowhere(problem));
    }

    private Lane Add(params PixelTarget[] pixels)
    {
        All.Add(new Lane(pixels, new RunAudit(_repeats, destination: All.Count)));
        return All[^1];
    }
}
