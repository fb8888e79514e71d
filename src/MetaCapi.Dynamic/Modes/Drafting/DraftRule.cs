namespace MetaCapi.Dynamic;

/// <summary>One field of a drafted mapping. With neither columns nor a literal, it is a gap that the user must fill.</summary>
/// <param name="Path">The field, such as <c>user_data.em</c>.</param>
/// <param name="Columns">The columns to read; the first that has a value wins.</param>
internal sealed record DraftRule(string Path, IReadOnlyList<string> Columns)
{
    /// <summary>The field's value, or its default when there are columns.</summary>
    public string? Literal { get; init; }

    public string? Transform { get; init; }

    /// <summary>Why the rule is only a guess, or how to fill the gap.</summary>
    public string? Remark { get; init; }

    /// <summary>For a gap, a rule that would fill it.</summary>
    public string? Example { get; init; }

    public bool IsGap => Example is not null;
}
