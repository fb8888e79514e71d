namespace MetaCapi.Etl;

/// <summary>A column of a source. SQL gives it the declared type whatever its values are.</summary>
/// <param name="Name">What a mapping calls it.</param>
/// <param name="Type">The type of its values.</param>
public sealed record SourceColumn(string Name, ColumnType Type = ColumnType.Undeclared)
{
    /// <summary>For <see cref="ColumnType.Number"/>: how many digits it has in all, if that is declared.</summary>
    public int? Precision { get; init; }

    /// <summary>For <see cref="ColumnType.Number"/>: how many digits follow its point, if that is declared.</summary>
    public int? Scale { get; init; }
}

/// <summary>The types that a source can declare, each with the values that a <see cref="RowBlock"/> takes for it.</summary>
public enum ColumnType
{
    /// <summary>Each value has a type of its own, as in a spreadsheet.</summary>
    Undeclared,

    /// <summary>A <see cref="string"/>.</summary>
    Text,

    /// <summary>A <see cref="long"/>, or a smaller integer.</summary>
    WholeNumber,

    /// <summary>A <see cref="decimal"/> or a <see cref="double"/>, or its digits as a <see cref="string"/> with a decimal point.</summary>
    Number,

    /// <summary>A <see cref="bool"/>.</summary>
    Boolean,

    /// <summary>A <see cref="DateTimeOffset"/>.</summary>
    Instant,

    /// <summary>A <see cref="DateTime"/> of unspecified kind, which is read in the mapping's zone.</summary>
    LocalTime,

    /// <summary>A <see cref="DateOnly"/>.</summary>
    Date,

    /// <summary>A <see cref="string"/> that holds one JSON value.</summary>
    Json,
}

/// <summary>Stands for a value that the source cannot read. It matters only to what reads that cell.</summary>
/// <param name="Reason">Why, without the value: "it is out of range", say.</param>
public sealed record UnreadableValue(string Reason);
