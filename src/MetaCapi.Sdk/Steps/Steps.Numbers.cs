using MetaCapi.Catalogue;
using MetaCapi.Normalization;
using MetaCapi.Values;

namespace MetaCapi.CompilerServices;

public sealed partial class Steps
{
    /// <summary>The <c>cast_int</c> step. A fraction is an error, not something to round.</summary>
    public Cell CastInt(Cell value) => Insist(_reader.ReadInteger(value));

    /// <summary>The <c>cast_float</c> step, which gives a decimal.</summary>
    public Cell CastFloat(Cell value) => value.Kind is CellKind.Decimal or CellKind.Integer ? value : Insist(_reader.ReadNumber(value));

    /// <summary>The <c>cast_float</c> step on money in the row's currency.</summary>
    public Cell CastAmount(Cell value) => Insist(_reader.ReadAmount(value));

    /// <summary>Sets the currency by which this row's amounts are read.</summary>
    public void UseCurrency(Cell code) => _reader.Currency = TryGetText(ref code, out var text) ? CurrencyCode.Parse(text) : default;

    /// <summary>The <c>minor_units</c> step: cents to an amount, by the decimals that ISO 4217 gives the currency, or 2.</summary>
    public Cell MinorUnits(Cell value, Cell currency)
    {
        value = CastFloat(value);
        if (!value.HasValue)
        {
            return value;
        }

        var decimals = TryGetText(ref currency, out var code) ? Currencies.Decimals(UnicodeText.Trim(code)) : 2;
        return value.Number * new decimal(1, 0, 0, false, (byte)decimals);
    }
}
