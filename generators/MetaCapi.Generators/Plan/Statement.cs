using MetaCapi.Compiler.Model;

namespace MetaCapi.Compiler.Plan;

/// <summary>All that a mapper does for a row. Nothing in it is C#, and nothing is left for the emitter to decide but names and layout.</summary>
/// <param name="Settings">The mapping's settings.</param>
/// <param name="Body">The statements, in order.</param>
/// <param name="Constants">The folded values that the run time's rules depend on, by their paths.</param>
internal sealed record MapperPlan(Settings Settings, IReadOnlyList<Statement> Body, IReadOnlyList<(string Path, string Text)> Constants);

internal abstract record Statement;

/// <summary>The statements of a member or a condition, with the YAML that they come from.</summary>
internal sealed record Section(IReadOnlyList<string> Remarks, IReadOnlyList<Statement> Body) : Statement;

/// <summary>Finds the columns of a row that has no static type, and ends a malformed one.</summary>
internal sealed record BindColumns : Statement;

/// <summary>Ends the row unless a condition of <c>where</c> holds.</summary>
internal sealed record Require(PlanValue Condition, FieldUse Field) : Statement;

/// <summary>Counts a rule as filled if a value that it reads but does not write is there.</summary>
internal sealed record Watch(PlanValue Value, FieldUse Field) : Statement;

/// <summary>Sets the country by which the row's phone, state and postal code are read.</summary>
internal sealed record UseCountry(PlanValue Value) : Statement;

/// <summary>Sets the currency by which the row's amounts are read.</summary>
internal sealed record UseCurrency(PlanValue Value) : Statement;

internal sealed record Let(Variable Variable, PlanValue Value) : Statement;

/// <summary>Remembers the place in the output, for <see cref="Question.IsNothingWrittenSince"/>.</summary>
internal sealed record MarkPlace(Variable Variable) : Statement;

/// <summary>Whole members that are the same for every row, each ending with a comma.</summary>
internal sealed record WriteJson(string Json) : Statement;

// In the three that follow, a null key means the next item of the open array.
internal sealed record WriteValue(string? Key, ValueWriter Writer, PlanValue Value, FieldUse Field) : Statement;

internal sealed record WriteObject(string? Key, Variable Scope, ObjectEnd End, IReadOnlyList<Statement> Body) : Statement;

internal sealed record WriteArray(string? Key, Variable Scope, FieldUse Field, IReadOnlyList<Statement> Body) : Statement;

/// <summary>Loops over the cells of a list.</summary>
internal sealed record ForEachCell(Variable Item, PlanValue Items, IReadOnlyList<Statement> Body) : Statement;

/// <summary>Loops over a typed collection, which may be null.</summary>
internal sealed record ForEachTyped(Variable Item, Variable List, MemberPath Path, Access Access, IReadOnlyList<Statement> Body) : Statement;

internal sealed record Branch(Question Question, Variable Subject, IReadOnlyList<Statement> Then, IReadOnlyList<Statement> Else) : Statement;

internal enum Question
{
    IsList,
    IsPresent,
    IsNotNull,
    IsNothingWrittenSince,
}

/// <summary>What closing an object checks or adds.</summary>
internal enum ObjectEnd
{
    Object,
    ContentsItem,
    UserData,
}

/// <summary>The methods of the run time's writer for one value, each without its <c>Write</c>.</summary>
internal enum ValueWriter
{
    Any,
    Boolean,
    Choice,
    Cookie,
    Currency,
    EventName,
    Flag,
    Hashed,
    HashedAsIs,
    Id,
    Integer,
    IpAddress,
    Nested,
    Number,
    Objects,
    Place,
    Text,
    Time,
    Url,
    UserAgent,
}

/// <summary>A field as one rule writes it.</summary>
/// <param name="Target">The field.</param>
/// <param name="IsRequired">Whether the row fails if this write gives nothing.</param>
/// <param name="Rule">The number under which a run watches that the rule gives a value; 0 if it reads no column.</param>
internal sealed record FieldUse(Target Target, bool IsRequired = false, int Rule = 0)
{
    /// <summary>For one of several rules of a field, the column that tells it from the others.</summary>
    public string? Column { get; init; }
}
