using MetaCapi.Compiler.Diagnostics;

namespace MetaCapi.Compiler.Model;

/// <summary>Where a value comes from.</summary>
internal abstract class Source;

internal sealed class Constant(Literal value) : Source
{
    public Literal Value => value;
}

/// <summary>One mention of a column. Bindings are keyed by the instance, since a name means different things in and outside <c>each</c>.</summary>
internal sealed class Column(Position at, string name) : Source
{
    /// <summary>Inside <c>each</c>, the item itself.</summary>
    public const string Itself = ".";

    public Position At => at;

    public string Name => name;
}

internal enum CombinationKind
{
    Coalesce,
    Concat,

    /// <summary>Two operands: the click id, and when it was first seen.</summary>
    Fbc,
}

internal sealed class Combination(CombinationKind kind, IReadOnlyList<Rule> operands) : Source
{
    public CombinationKind Kind => kind;

    public IReadOnlyList<Rule> Operands => operands;
}
