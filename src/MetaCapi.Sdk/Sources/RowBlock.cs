namespace MetaCapi.Etl;

/// <summary>
/// Some consecutive rows of a source. It holds its own values, and the source does not touch it again once it has given it,
/// so blocks can be worked on side by side.
/// </summary>
public sealed class RowBlock
{
    private const int MostRows = 256;
    private const int MostCharacters = 256 * 1024;

    private readonly List<object?[]> _rows = [];
    private long _characters;

    /// <summary>Starts an empty block. All blocks of one reading have the same columns.</summary>
    public RowBlock(IReadOnlyList<SourceColumn> columns) => Columns = columns ?? throw new ArgumentNullException(nameof(columns));

    /// <summary>The columns of its rows.</summary>
    public IReadOnlyList<SourceColumn> Columns { get; }

    /// <summary>Each row's values, in the order of the columns.</summary>
    public IReadOnlyList<IReadOnlyList<object?>> Rows => _rows;

    /// <summary>Whether it is time to give this block and start the next. It still takes more rows.</summary>
    public bool IsFull => _rows.Count >= MostRows || _characters >= MostCharacters;

    /// <summary>Where a later run goes on once these rows and all before them are settled; null if it cannot start here.</summary>
    public string? Position { get; set; }

    /// <summary>The fraction of the source that has been read with this block, from 0 to 1, if that is known.</summary>
    public double? Progress { get; set; }

    /// <summary>What the user should know, such as something that the source assumed. None may quote a row.</summary>
    public IList<string> Notes { get; } = [];

    /// <summary>Adds a row: for each column a value of its <see cref="ColumnType"/>, null, or an <see cref="UnreadableValue"/>.</summary>
    /// <exception cref="ArgumentException">There is not one value for each column.</exception>
    public void Add(params ReadOnlySpan<object?> values)
    {
        if (values.Length != Columns.Count)
        {
            throw new ArgumentException($"The row has {values.Length} values, but the block has {Columns.Count} columns.", nameof(values));
        }

        foreach (var value in values)
        {
            _characters += (value as string)?.Length ?? sizeof(long);
        }

        _rows.Add(values.ToArray());
    }
}
