namespace MetaCapi.Jobs.Transforms;

/// <summary>The comparer of a row that has unreadable cells. It notices when a method looks one of them up.</summary>
internal sealed class WatchedKeys(IEqualityComparer<string> comparer) : IEqualityComparer<string>
{
    /// <summary>The unreadable cells' keys, with what is wrong with each.</summary>
    public Dictionary<string, RowFault> Faults { get; } = new(comparer);

    /// <summary>The fault of the first of them that was looked up.</summary>
    public RowFault? Touched { get; private set; }

    public bool Equals(string? x, string? y)
    {
        var isSame = comparer.Equals(x, y);
        if (isSame && x is not null && Faults.TryGetValue(x, out var fault))
        {
            Touched ??= fault;
        }

        return isSame;
    }

    public int GetHashCode(string key) => comparer.GetHashCode(key);
}
