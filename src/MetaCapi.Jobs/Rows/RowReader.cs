using MetaCapi.Etl;

namespace MetaCapi.Jobs.Rows;

/// <summary>A cursor over one file or query. The reader is its own current row.</summary>
internal abstract class RowReader : SourceRow, IDisposable
{
    /// <summary>The fraction read, or null when the size is not known.</summary>
    public virtual double? Progress => null;

    /// <inheritdoc cref="ITable.HasOptionalColumns"/>
    public virtual bool HasOptionalColumns => false;

    /// <summary>Each column's spelling, once <see cref="Settle"/> was called. No cell is asked for before that.</summary>
    public Spelling[] Spellings { get; private set; } = [];

    /// <inheritdoc cref="ITable.Declared"/>
    public virtual SourceColumn Declared(int column) => new(Columns[column], HasOptionalColumns ? ColumnType.Undeclared : ColumnType.Text);

    public abstract bool Read();

    /// <summary>The current row's values in a form that outlives it, as <see cref="StoredRow"/> holds them.</summary>
    public abstract object?[] CopyValues();

    /// <summary>Ends the sample: columns and spellings are final from here on.</summary>
    public virtual void Settle(Spelling[] spellings) => Spellings = spellings;

    public abstract void Dispose();
}
