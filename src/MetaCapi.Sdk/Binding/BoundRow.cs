using System.ComponentModel;

namespace MetaCapi.CompilerServices;

/// <summary>For generated code: a row without a static type, whose cells are numbered as in a <see cref="ColumnSet"/>.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract class BoundRow
{
    private protected BoundRow(ColumnSet columns, Scratch scratch) => (Columns, Scratch) = (columns, scratch);

    internal ColumnSet Columns { get; }

    private protected Scratch Scratch { get; }

    /// <summary>The cell of the set's column number <paramref name="index"/>.</summary>
    public abstract Cell this[int index] { get; }

    /// <summary>Called when the batch is cleared, after which rows may come from another source.</summary>
    internal virtual void Release()
    {
    }

    /// <summary>For rows whose keys vary: throws if a column that no row had looks like a mistake.</summary>
    internal virtual void EnsureColumnsWereSeen()
    {
    }

    private protected Cell Reach(Cell cell, string[] members) => JsonCells.Unwrap(JsonCells.Follow(cell, members, Scratch), Scratch);
}
