namespace MetaCapi.Parsing;

/// <summary>The outcome of reading a date or an amount from text.</summary>
internal enum Reading
{
    Ok,
    Invalid,

    /// <summary>The text has two readings, and the <see cref="Spelling"/> does not choose one.</summary>
    Ambiguous,
}
