using MetaCapi.Jobs.Rows;

namespace MetaCapi.Etl.Sql;

/// <summary>
/// A column of a table in SQL. If the query reads it, it has a type. Otherwise its cells are carried through as they are, in a struct
/// whose member's name tells in the result which column they came from.
/// </summary>
internal sealed class SqlColumn(SourceColumn declared, SqlUse use, string carrier)
{
    private Spelling? _spelling;
    private SqlType? _type;
    private bool _hasFractions;

    public SourceColumn Declared => declared;

    public string Name => declared.Name;

    /// <summary>Null unless the values must tell the type.</summary>
    public ValueCensus? Census { get; init; }

    /// <summary>The spelling of the mapping's <c>culture</c>, which comes before a cell's own.</summary>
    public Spelling Culture { get; init; }

    /// <summary>The types that it could have, the likeliest first; none if it is carried.</summary>
    public IReadOnlyList<SqlType> Types => use.IsRead ? Census?.Types ?? [SqlType.Of(declared, use)!] : [];

    /// <summary>Null if it is carried. It must not be asked for before the census is complete.</summary>
    public SqlType? Type
    {
        get => use.IsRead ? _type ??= Types[0] : null;
        set => _type = value;
    }

    /// <summary>The spelling that all of its text had. Numbers that became text have a decimal point.</summary>
    public Spelling Spelling => _hasFractions && _spelling is null or Spelling.None ? Spelling.DecimalPoint : _spelling ?? Spelling.None;

    public string CarrierType => $"STRUCT({carrier} VARCHAR)";

    public string Unwrap(string carried) => $"struct_extract({carried}, '{carrier}')";

    /// <summary>The SQL that makes the column of its staged text.</summary>
    public string Select(string staged) => Type switch
    {
        null => $"{{{carrier}: {staged}}}",
        { Kind: CellKind.Missing } => "NULL",
        { } type => $"{staged}::{type.Name}",
    };

    /// <summary>Gives the text to stage, or else why the row cannot be given to the query.</summary>
    public RowFault? Stage(Cell cell, Scratch scratch, out string? text)
    {
        if (Type is not { } type)
        {
            text = CarriedCell.Encode(cell, scratch);
            return null;
        }

        if (use.IsCastToNumber && cell is { Kind: CellKind.Text, IsNumberText: false }
            && ThousandsPoint.IsIn(cell.Text, Culture == Spelling.None ? cell.Spelling : Culture))
        {
            text = null;
            return new(ErrorCode.AmbiguousNumber, $"The point in {SourceContext.Quote(Name)} marks thousands, but a cast takes it for a decimal point. "
                + "Cast replace(replace(x, '.', ''), ',', '.') instead, or trim(x) if it is a decimal point.");
        }

        text = cell.HasValue ? type.TextOf(cell, scratch) : null;
        _hasFractions |= type.Kind == CellKind.Text && cell.Kind == CellKind.Decimal;
        if (type.Kind == CellKind.Text && cell.Kind == CellKind.Text)
        {
            _spelling = (_spelling ?? cell.Spelling) & cell.Spelling;
        }

        if (text is not null || cell.IsMissing)
        {
            return null;
        }

        return cell.HasValue ? Misfit(type, SqlType.DigitsOf(cell, scratch) is not null) : CellValues.FaultOf(cell, Name);
    }

    private RowFault Misfit(SqlType type, bool isNumber)
    {
        var value = $"The value in {SourceContext.Quote(Name)}";
        return type.Kind switch
        {
            CellKind.Decimal when isNumber => new(
                ErrorCode.RoundedNumber,
                $"{value} has too many digits for {type.Name}, its type in this query. Round it in the source, or give it as text."),
            CellKind.Decimal or CellKind.Missing => new(ErrorCode.NotANumber, $"{value} is not a number, but the query uses the column as one."),
            _ => new(ErrorCode.UnreadableRow, $"{value} is not of the column's type, {type.Name}."),
        };
    }
}
