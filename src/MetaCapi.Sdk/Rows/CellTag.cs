namespace MetaCapi;

/// <summary>What a text or an integer was before it became one.</summary>
internal enum CellTag : byte
{
    None,

    /// <summary>Text that was a JSON number with an exponent, or too long for a decimal.</summary>
    NumberText,

    /// <summary>Text that was an enum: its name, or those of its flags with commas between them.</summary>
    FlagNames,

    /// <summary>An epoch that was a date without a time of day.</summary>
    WholeDay,

    /// <summary>An epoch that was a time of exactly 00:00:00.</summary>
    Midnight,
}
