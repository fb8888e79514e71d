namespace MetaCapi.Testing.Recording;

/// <summary>When each key was first seen. It holds two generations, and forgets the older when the newer is full.</summary>
internal sealed class SeenEvents(int generationSize)
{
    private Dictionary<Guid, long> _newer = [];
    private Dictionary<Guid, long> _older = [];

    /// <summary>False if the key was seen within its window.</summary>
    public bool Add(DuplicateKey key, long nowSeconds)
    {
        if ((_newer.TryGetValue(key.Digest, out var first) || _older.TryGetValue(key.Digest, out first)) && nowSeconds - first <= key.WindowSeconds)
        {
            return false;
        }

        if (_newer.Count == generationSize)
        {
            (_newer, _older) = (_older, _newer);
            _newer.Clear();
        }

        _newer[key.Digest] = nowSeconds;
        return true;
    }
}
