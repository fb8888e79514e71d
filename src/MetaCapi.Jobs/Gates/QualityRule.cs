using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Parsing;
using MetaCapi.Jobs.Mappers;

namespace MetaCapi.Jobs.Gates;

/// <summary>Judges a value that was just read from the column.</summary>
internal delegate bool ValueTest(Cell value, MappedColumn column);

/// <summary>A demand on the rows that reach the mapping. One that tests nothing still demands that its column exists.</summary>
/// <param name="At">Where the job states it.</param>
/// <param name="Columns">One, or for <c>unique</c> several.</param>
/// <param name="Demand">Completes "must be".</param>
internal sealed record QualityRule(Position At, IReadOnlyList<YamlScalar> Columns, string Demand)
{
    public bool IsError { get; init; } = true;

    /// <summary>Whether <see cref="Accepts"/> is asked about a missing value. Other rules let it pass.</summary>
    public bool JudgesMissing { get; init; }

    /// <summary>True for <c>unique</c>.</summary>
    public bool NeedsAllRows { get; init; }

    public ValueTest? Accepts { get; init; }

    public bool LooksAtRows => NeedsAllRows || Accepts is not null;

    public bool CanStopTheJob => IsError && LooksAtRows;
}
