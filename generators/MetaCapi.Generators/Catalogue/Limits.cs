namespace MetaCapi.Catalogue;

/// <summary>The sizes past which input is refused.</summary>
internal static class Limits
{
    public const int YamlBytes = 1024 * 1024;
    public const int YamlDepth = 32;
    public const int YamlNodes = 10_000;
    public const int EventBytes = 256 * 1024;
    public const int JsonDepth = 64;

    /// <summary>For reading an event back: a value's levels come on top of the mapping's own.</summary>
    public const int EventDepth = 256;

    public const int ExtinfoPlaces = 16;
    public const int EventNameLength = 50;

    /// <summary>How many of a mapping's rules are watched for never giving a value.</summary>
    public const int WatchedRules = 255;

    /// <summary>Steps or operands of one rule. They become nested calls, and the C# compiler has its own limit on depth.</summary>
    public const int RuleParts = 64;

    /// <summary>The same, with those of the rules inside it.</summary>
    public const int RulePartsInAll = 256;
}
