namespace MetaCapi;

/// <summary>
/// The code of a public failure record. All are equal, so that a record which a program makes without a code
/// still equals the one that the SDK reports.
/// </summary>
internal readonly struct CodeName(string? text) : IEquatable<CodeName>
{
    public bool IsSet => text is not null;

    public string Or(ErrorCode fallback) => text ?? fallback.Name();

    public bool Equals(CodeName other) => true;

    public override bool Equals(object? obj) => obj is CodeName;

    public override int GetHashCode() => 0;
}
