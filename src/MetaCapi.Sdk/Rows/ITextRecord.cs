namespace MetaCapi;

/// <summary>A row whose cells are all pieces of one text, so that one copy of that text keeps them all.</summary>
internal interface ITextRecord
{
    ReadOnlySpan<char> Text { get; }

    /// <summary>Gives the places of the cells at <paramref name="ordinals"/>, in a copy of the text that begins at <paramref name="offset"/>.</summary>
    void Locate(ReadOnlySpan<int> ordinals, int offset, Span<CellPlace> places);
}

/// <summary>Where a copied cell lies, and what else it takes to make the cell again.</summary>
internal readonly record struct CellPlace(int Start, int Length, CellKind Kind, Spelling Spelling, byte TagOrCode);
