using System.Globalization;

namespace MetaCapi.Shared;

/// <summary>A key that ends in a count, such as ORD-9. As text it sorts after ORD-10, so keys with one prefix are compared by their counts.</summary>
internal readonly record struct CountedKey(string Prefix, long Count)
{
    public static CountedKey? Of(string? key)
    {
        var prefix = key.AsSpan().TrimEnd("0123456789");
        return long.TryParse(key.AsSpan(prefix.Length), NumberStyles.None, CultureInfo.InvariantCulture, out var count) ? new(prefix.ToString(), count) : null;
    }
}
