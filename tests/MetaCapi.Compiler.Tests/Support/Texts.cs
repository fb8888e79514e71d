namespace MetaCapi.Compiler.Tests;

/// <summary>A typed row whose columns are text, as in a file.</summary>
public sealed record Texts(string? A = null, string? B = null, string? At = "2026-03-02T12:00:00Z", string? Id = "e1")
{
    private static readonly string[] Names = ["A", "B", "At", "Id"];

    public TableRow ToTable() => new TextRow(Names, A, B, At, Id);
}

internal sealed class TextRow(IReadOnlyList<string> columns, params string?[] cells) : TableRow
{
    public string? Flaw { get; init; }

    public Spelling Spelling { get; init; }

    public override IReadOnlyList<string> Columns => columns;

    public override string? Problem => Flaw;

    public override Cell this[int ordinal] => Cell.FromText(cells[ordinal], Spelling);
}
