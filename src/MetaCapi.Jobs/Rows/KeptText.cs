namespace MetaCapi.Jobs.Rows;

/// <summary>A cell of text, or an unreadable one, that went through a transform untouched. It keeps what its source knew of it.</summary>
internal sealed record KeptText(CellKind Kind, string Text, Spelling Spelling, byte TagOrCode)
{
    public static KeptText Of(Cell cell) => new(cell.Kind, cell.Text.ToString(), cell.Spelling, cell.TagOrCode);

    public Cell ToCell() => new(Kind, Text, Spelling, TagOrCode);
}
