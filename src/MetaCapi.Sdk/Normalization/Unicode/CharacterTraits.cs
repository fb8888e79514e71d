namespace MetaCapi.Normalization;

/// <summary>The Unicode properties of a code point that normalization and casing need.</summary>
[Flags]
internal enum CharacterTraits : byte
{
    None = 0,
    Cased = 1,
    CaseIgnorable = 2,

    /// <summary>NFC replaces it, or may join it to an earlier character.</summary>
    MayChangeInNfc = 4,

    /// <summary>It has a canonical decomposition in the table. Hangul syllables are computed instead.</summary>
    Decomposes = 8,
}
