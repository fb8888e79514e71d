using MetaCapi.Etl;

namespace MetaCapi.Jobs.Running;

/// <summary>The part of a job that one worker runs, through the same pipeline as the whole.</summary>
/// <param name="Part">Null for a source that does not split.</param>
/// <param name="IsFirst">Every partition reads the <c>tables</c> whole, and only the first reports their malformed rows.</param>
internal sealed record JobPartition(SourcePartition? Part, bool IsFirst = true);
