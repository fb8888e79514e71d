using MetaCapi.Compiler.Model;
using MetaCapi.CompilerServices;

namespace MetaCapi.Jobs.Mappers;

/// <summary>
/// The mapping's rule for the currency, applied to a row before it is mapped. It follows columns, literals, <c>coalesce</c>, <c>map</c>
/// and <c>default</c>. A code that is joined, split or made by a user's step is not known.
/// </summary>
internal sealed class RowCurrency(ValueRule rule, IReadOnlyList<string> columns)
{
    private readonly ColumnReader? _column = rule.Source is Column column ? ColumnReader.Find(column.Name, columns) : null;
    private readonly RowCurrency[] _alternatives = [.. rule.Parts.OfType<ValueRule>().Select(part => new RowCurrency(part, columns))];
    private readonly Lookup? _map = rule.Map is null
        ? null
        : new Lookup(rule.Map.DistinctBy(entry => entry.Key.Text).ToDictionary(entry => entry.Key.Text, object? (entry) => entry.Value.Text));

    // The built-in steps that leave a code a code change only its case and padding, which do not matter.
    private readonly bool _isKnown =
        rule is { Split: null, Source: not Combination { Kind: not CombinationKind.Coalesce } } && !rule.Steps.OfType<CustomStep>().Any();

    public Cell Read(TableRow row, Steps steps, Scratch scratch)
    {
        if (!_isKnown)
        {
            return Cell.Unreadable(ErrorCode.NotACurrency, "only the mapping can work it out");
        }

        var code = _column is null ? Cell.FromText((rule.Source as Constant)?.Value.Text) : _column.Read(row, scratch);
        foreach (var alternative in _alternatives)
        {
            code = steps.Coalesce(code, alternative.Read(row, steps, scratch));
        }

        return steps.Coalesce(_map is null ? code : steps.Map(code, _map), Cell.FromText(rule.Default?.Text));
    }
}
