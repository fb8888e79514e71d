namespace MetaCapi.Jobs.Rows;

/// <summary>A row of the sample. Its values are <see cref="RawJson"/>, <see cref="KeptText"/> or scalars; those past the end are missing.</summary>
internal sealed class StoredRow(RowReader reader, object?[] values, RowFault? fault) : SourceRow
{
    // A source has none in its sample, but a transform may give its input's late rows first.
    private readonly byte[]? _lateKeys = reader.RecordWithLateKeys.IsMissing ? null : reader.RecordWithLateKeys.Json.ToArray();

    public override IReadOnlyList<string> Columns => reader.Columns;

    internal override RowFault? Fault => fault;

    internal override Cell RecordWithLateKeys => Cell.FromJson(_lateKeys);

    public object?[] Values => values;

    public override Cell this[int ordinal] => ordinal < values.Length ? ToCell(values[ordinal], reader.Spellings[ordinal]) : default;

    public static Cell ToCell(object? value, Spelling spelling) => value switch
    {
        null => default,
        string text => Cell.FromText(text, spelling),
        RawJson json => Cell.FromJson(json.Utf8, spelling),
        KeptText kept => kept.ToCell(),
        _ => Cell.FromObject(value),
    };

    /// <summary>Roughly the memory that a row's values take.</summary>
    public static long SizeOf(object?[] values)
    {
        long size = 0;
        foreach (var value in values)
        {
            size += value switch
            {
                null => 8,
                string text => 32 + (2L * text.Length),
                RawJson json => 64 + json.Utf8.Length,
                KeptText kept => 64 + (2L * kept.Text.Length),
                _ => 40,
            };
        }

        return size;
    }
}
