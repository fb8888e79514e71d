using MetaCapi.Catalogue;
using MetaCapi.Compiler.Model;
using MetaCapi.CompilerServices;
using MetaCapi.Values;

namespace MetaCapi.Jobs.Mappers;

/// <summary>A column as the job's mapping reads it: by its zone and culture, and by what its rules take the column for.</summary>
internal sealed class MappedColumn
{
    private readonly ColumnReader _column;
    private readonly Steps _steps;
    private readonly RowCurrency? _currency;
    private readonly bool _isId;

    /// <param name="column">One of <paramref name="columns"/>, or a member of one.</param>
    /// <param name="columns">The table's columns.</param>
    /// <param name="mapping">Null where no rule says anything of the columns.</param>
    public MappedColumn(ColumnReader column, IReadOnlyList<string> columns, Mapping? mapping)
    {
        var settings = new MappingSettings(mapping?.Settings.TimeZone, culture: mapping?.Settings.Culture);
        Reader = new ValueReader(new Scratch()) { Settings = settings.Problem is null ? settings : throw new MappingException(settings.Problem) };
        (_column, _steps) = (column, new Steps(Reader));

        List<ColumnUse> uses = mapping is null ? [] : [.. ColumnUse.In(mapping).Where(use => column.ReadsSameAs(ColumnReader.Find(use.Name, columns)))];
        Format = uses.Find(use => use.Format is not null)?.Format;
        IsNumber = uses.Exists(use => use.Needs is ValueKind.Integer or ValueKind.Decimal);
        IsTime = uses.Exists(use => use.Needs == ValueKind.Time);
        IsCountry = uses.Exists(use => use.IsCountry);
        _isId = uses.Exists(use => use.IsId);
        if (uses.Exists(use => use.Role == FieldRole.Amount) && mapping?.Find("custom_data.currency")?.Rule is ValueRule currency)
        {
            _currency = new RowCurrency(currency, columns);
        }
    }

    /// <summary>For a column of amounts, it has the currency of the row that was read last.</summary>
    public ValueReader Reader { get; }

    public string? Format { get; }

    /// <summary>Whether the mapping reads the column as a number, and so refuses text with two readings.</summary>
    public bool IsNumber { get; }

    /// <summary>The same for a time.</summary>
    public bool IsTime { get; }

    public bool IsCountry { get; }

    /// <summary>The row's value as the source gave it. It and its readings are valid until the next call.</summary>
    public Cell Read(TableRow row)
    {
        Reader.Scratch.Reset();
        if (_currency is not null)
        {
            _steps.UseCurrency(_currency.Read(row, _steps, Reader.Scratch));
        }

        return _column.Read(row, Reader.Scratch);
    }

    public Cell ApplyFormat(Cell value) => Format is null ? value : Reader.ReadTime(value, Format);

    /// <summary>The id or the number that the mapping makes of a value, and otherwise the value itself. A placeholder for an id is missing.</summary>
    public Cell AsMapped(Cell value)
    {
        if (!_isId && !IsNumber)
        {
            return value;
        }

        var mapped = _isId ? Reader.ReadId(value) : Reader.ReadAmount(value);
        return mapped.HasValue || mapped.IsMissing ? mapped : value;
    }
}
