namespace MetaCapi.Cli;

/// <summary>How a run went, which a terminal shows as green, yellow or red.</summary>
internal enum Tone
{
    Good,
    Doubtful,
    Bad,
}
