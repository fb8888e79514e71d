namespace MetaCapi;

/// <summary>An option and the rule that it breaks. It never quotes the value, which may be a secret in the wrong setting.</summary>
internal sealed record WrongOption(string Name, string Rule)
{
    public override string ToString() => $"{Name} {Rule}.";
}
