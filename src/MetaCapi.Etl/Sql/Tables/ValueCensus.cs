using MetaCapi.Parsing;
using MetaCapi.Values;

namespace MetaCapi.Etl.Sql;

/// <summary>Counts the kinds of value in a column that has no declared type, to tell which types it could have.</summary>
/// <param name="use">What the query does with the column.</param>
/// <param name="expected">The type that the column had before a method, which may have changed its values.</param>
internal sealed class ValueCensus(SqlUse use, SqlType? expected)
{
    private readonly long[] _counts = new long[(int)CellKind.Json + 1];
    private SqlType? _expected = expected;
    private SqlType _whole = SqlType.Whole;
    private SqlType _time = SqlType.Date;
    private bool _hasFractions;
    private bool _hasCodes;
    private bool _hasWords;

    /// <summary>The types to try, the likeliest first. A value that does not fit the one that is taken fails its row.</summary>
    public IReadOnlyList<SqlType> Types
    {
        get
        {
            var all = _counts.Sum();
            if (all == 0)
            {
                return [.. new[] { _expected, SqlType.Null, SqlType.Text, SqlType.LocalTime }.OfType<SqlType>()];
            }

            var commonest = new[] { CellKind.Decimal, CellKind.Instant, CellKind.Boolean, CellKind.Json }.MaxBy(kind => _counts[(int)kind]);
            var (own, count) = (_expected ?? TypeOf(commonest), _counts[(int)commonest]);
            if (count == 0)
            {
                return _hasWords ? [SqlType.Text] : [SqlType.Text, SqlType.Null];
            }

            if (count == all)
            {
                return [own];
            }

            // Postal codes and ids are often part numbers and part text. Text holds them all, but sorts 9 after 100.
            var prefersOwn = commonest == CellKind.Json || (use.NeedsOwnType && !_hasCodes) || (use.IsMatched && !_hasWords);
            return prefersOwn && (2 * count >= all || !_hasWords) ? [own, SqlType.Text] : [SqlType.Text, own];
        }
    }

    public void Add(Cell cell, ValueReader reader)
    {
        if (!cell.HasValue)
        {
            return;
        }

        // A phone number in scientific notation has lost digits, which must still be noticed.
        var isNumber = cell.Kind is CellKind.Integer or CellKind.Decimal || (cell.IsNumberText && (use.NeedsOwnType || !IdText.IsRounded(cell.Text)));
        var kind = isNumber ? CellKind.Decimal : cell.Kind;
        if (isNumber)
        {
            AddNumber(cell, reader.Scratch);
        }
        else if (kind == CellKind.Text)
        {
            _hasCodes |= SqlType.IsZeroPadded(cell.Text);
            _hasWords = _hasWords || !(reader.IsPlaceholder(cell) || cell.Text is "NaN" or "nan" or "Infinity" or "-Infinity");
        }
        else if (kind is CellKind.Instant or CellKind.LocalTime && _time != SqlType.Instant)
        {
            _time = kind == CellKind.Instant ? SqlType.Instant : SqlType.LocalTime;
        }

        if (_expected is not null && (_expected.Kind != kind || _expected.TextOf(cell, reader.Scratch) is null))
        {
            _expected = null;
        }

        _counts[(int)(kind is CellKind.LocalTime or CellKind.Date ? CellKind.Instant : kind)]++;
    }

    private void AddNumber(Cell cell, Scratch scratch)
    {
        if (cell.Kind != CellKind.Integer && SqlType.DigitsOf(cell, scratch) is { } digits)
        {
            _hasFractions |= digits.Contains('.', StringComparison.Ordinal);
            _whole = SqlType.Whole.TextOf(cell, scratch) is null ? SqlType.LongWhole : _whole;
        }
    }

    // Whole numbers give the same results as an integer or as a decimal, but only an integer can be a count of days or an epoch.
    private SqlType TypeOf(CellKind kind) => kind switch
    {
        CellKind.Decimal => _hasFractions ? SqlType.Fraction(use) : _whole,
        CellKind.Instant => _time,
        CellKind.Boolean => SqlType.Boolean,
        _ => SqlType.Json,
    };
}
