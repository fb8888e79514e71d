using MetaCapi.Shared;

namespace MetaCapi.Jobs.Positions;

/// <summary>
/// Finds the next watermark among a run's rows. A few values of another scale, such as milliseconds among seconds or a word among
/// times, may be higher than any row that is still to come, so the highest of each scale is kept and the column's own is chosen.
/// </summary>
internal sealed class HighestPlace(WatermarkColumn column)
{
    private static readonly PlaceScale[] Units = [PlaceScale.Seconds, PlaceScale.Milliseconds, PlaceScale.Microseconds, PlaceScale.Nanoseconds];

    private readonly RowPlace?[] _highest = new RowPlace?[Enum.GetValues<PlaceScale>().Length];
    private readonly long[] _rows = new long[Enum.GetValues<PlaceScale>().Length];
    private PlaceScale? _savedScale;

    public RowPlace? Value => (_savedScale ?? CommonestScale()) switch
    {
        PlaceScale.Text => _highest[(int)PlaceScale.Text],
        PlaceScale.Time => _highest[(int)PlaceScale.Time],
        _ => HighestNumber(),
    };

    /// <summary>How many rows are of a scale that the watermark does not follow.</summary>
    public long Strays
    {
        get
        {
            var ofItsScale = Value is { } chosen ? _rows[(int)chosen.Scale] : 0;
            return _rows.Sum() - (Value?.Scale >= PlaceScale.Number && !FollowsOneUnit ? NumberRows : ofItsScale);
        }
    }

    private long NumberRows => _rows.Skip((int)PlaceScale.Number).Sum();

    // Ids pass through the range of one unit on their way up, but never through those of two.
    private bool FollowsOneUnit => Units.Count(unit => _highest[(int)unit] is not null) >= (column.HoldsTimes ? 1 : 2);

    /// <summary>Text that was saved may have been a stray, so it does not decide the scale.</summary>
    public void StartAt(RowPlace saved) => (_highest[(int)saved.Scale], _savedScale) = (saved, saved.Scale == PlaceScale.Text ? null : saved.Scale);

    /// <summary>A database gives its text in order, so the last is the highest, unless it is a lower count.</summary>
    public void Add(RowPlace place)
    {
        ref var highest = ref _highest[(int)place.Scale];
        if (highest?.Value is { } earlier ? column.Compare(place.Value!.Value, earlier) > 0 : !IsLowerCount(place.Text, highest?.Text))
        {
            highest = place;
        }

        _rows[(int)place.Scale]++;
    }

    private static bool IsLowerCount(string? key, string? other) =>
        CountedKey.Of(key) is { } first && CountedKey.Of(other) is { } second && first.Prefix == second.Prefix && first.Count < second.Count;

    private PlaceScale CommonestScale()
    {
        var (times, numbers, texts) = (_rows[(int)PlaceScale.Time], NumberRows, _rows[(int)PlaceScale.Text]);
        if (times > 0 && times >= numbers)
        {
            return PlaceScale.Time;
        }

        return numbers > 0 && numbers >= texts ? PlaceScale.Number : PlaceScale.Text;
    }

    private RowPlace? HighestNumber() => FollowsOneUnit
        ? Units.Select(unit => _highest[(int)unit]).First(place => place is not null)
        : _highest.Skip((int)PlaceScale.Number).MaxBy(place => place?.Value?.Order);
}
