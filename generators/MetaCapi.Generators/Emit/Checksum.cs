namespace MetaCapi.Compiler.Emit;

internal static class Checksum
{
    /// <summary>FNV-1a. Unlike <see cref="string.GetHashCode()"/>, it is the same in every process.</summary>
    public static uint Of(string text) => text.Aggregate(2166136261, (hash, c) => unchecked((hash ^ c) * 16777619));
}
