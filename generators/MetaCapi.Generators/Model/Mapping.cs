using MetaCapi.Compiler.Diagnostics;

namespace MetaCapi.Compiler.Model;

/// <summary>A mapping file after every check that needs no row type. <see cref="Mapping"/> is null if it could not be read at all.</summary>
/// <remarks>Compared by reference: the generator makes a new one only when the file's text changed.</remarks>
internal sealed class CheckedFile(SourceFile file, Mapping? mapping, EquatableArray<Problem> problems)
{
    public SourceFile File => file;

    public Mapping? Mapping => mapping;

    public EquatableArray<Problem> Problems => problems;
}

internal sealed record Mapping(Settings Settings, IReadOnlyList<Condition> Where, ObjectRule Event)
{
    public IEnumerable<CustomStep> CustomSteps => Event.Values.SelectMany(rule => rule.Steps).OfType<CustomStep>();

    /// <summary>The row's columns that it reads, as it spells them.</summary>
    public IReadOnlyList<string> ColumnNames => [.. Where.Select(condition => condition.Column.Name).Concat(ColumnsIn(Event)).Distinct()];

    /// <summary>Those of them that reach a field which is sent hashed.</summary>
    public IEnumerable<string> HashedColumnNames => ((Find("user_data")?.Rule as ObjectRule)?.Members ?? [])
        .Where(member => member.Target.IsHashed)
        .SelectMany(member => (member.Rule as ArrayRule)?.Items ?? [member.Rule])
        .Where(rule => rule is not ValueRule { StaysPlain: true })
        .SelectMany(ColumnsIn);

    /// <summary>The member at a dotted path through plain objects.</summary>
    public Member? Find(string path)
    {
        Member? member = null;
        foreach (var name in path.Split('.'))
        {
            member = ((member is null ? Event : member.Rule) as ObjectRule)?.Members.FirstOrDefault(candidate => candidate.Name == name);
            if (member is null)
            {
                return null;
            }
        }

        return member;
    }

    private static IEnumerable<string> ColumnsIn(Rule rule) => rule switch
    {
        EachRule each => [each.Collection.Name],
        ValueRule { Source: Column column } => [column.Name],
        _ => rule.Parts.SelectMany(ColumnsIn),
    };
}

internal sealed record Settings(string? TimeZone = null, string? DefaultCountry = null, string? Culture = null);

/// <summary>One entry of <c>where</c>. Every test that it has must hold.</summary>
internal sealed record Condition(Column Column, string Yaml)
{
    public IReadOnlyList<Literal>? AnyOf { get; init; }

    public IReadOnlyList<Literal>? NoneOf { get; init; }

    public bool? Present { get; init; }

    /// <summary>A plain number or an ISO time, like <see cref="Max"/>.</summary>
    public Literal? Min { get; init; }

    public Literal? Max { get; init; }

    public bool HasTimeBounds => (Min ?? Max) is { AsNumber: null, IsIsoTime: true };
}
