using MetaCapi.Jobs.Results;

namespace MetaCapi.Jobs.Definition;

/// <summary>As much of a job as it takes to find its records.</summary>
internal sealed record JobIdentity(string Name, StateDefinition? State, string? WatermarkColumn, Secrets Secrets);
