using MetaCapi.Compiler.Parsing;

namespace MetaCapi.Jobs.Positions;

/// <summary>A source's <c>watermark</c> and <c>lookback</c>.</summary>
/// <param name="Column">Where the job names the column.</param>
/// <param name="Lookback">How far before the saved value a run starts.</param>
/// <param name="IsQuery">Whether a database leaves out older rows, and gives the others in its own order of the column.</param>
internal sealed record WatermarkRule(YamlScalar Column, Lookback? Lookback, bool IsQuery);
