using MetaCapi.Etl;
using MetaCapi.Parsing;
using MetaCapi.Shared;

namespace MetaCapi.Jobs.Rows;

/// <summary>Reads a table's first rows ahead to settle its columns and their spelling, then gives those rows and the rest.</summary>
internal sealed class SampledTable : ITable
{
    private const Spelling DateOrders = Spelling.DayFirst | Spelling.MonthFirst;
    private const Spelling DecimalMarks = Spelling.DecimalPoint | Spelling.DecimalComma;

    /// <summary>No date or amount is longer.</summary>
    private const int LongestEvidence = 80;

    private readonly RowReader _reader;
    private readonly List<StoredRow> _sample = [];
    private readonly double? _sampleProgress;
    private readonly bool _ended;
    private int _sampleRowsGiven;

    /// <summary>Owns <paramref name="reader"/>, also when it throws.</summary>
    public SampledTable(RowReader reader)
    {
        _reader = reader;
        try
        {
            for (long size = 0; _sample.Count < SourceLimits.SampleRows && size < SourceLimits.SampleBytes;)
            {
                if (!reader.Read())
                {
                    _ended = true;
                    break;
                }

                var values = reader.Problem is null ? reader.CopyValues() : [];
                _sample.Add(new StoredRow(reader, values, reader.Fault));
                size += StoredRow.SizeOf(values);
            }

            reader.Settle([.. Enumerable.Range(0, reader.Columns.Count).Select(SpellingOf)]);
            _sampleProgress = _ended ? 1 : reader.Progress;
        }
        catch
        {
            reader.Dispose();
            throw;
        }
    }

    public IReadOnlyList<string> Columns => _reader.Columns;

    public IReadOnlyList<TableRow> Sample => _sample;

    public bool HasOptionalColumns => _reader.HasOptionalColumns;

    public double? Progress => _reader.Progress is { } progress && _sampleRowsGiven < _sample.Count
        ? Math.Min(progress, _sampleProgress ?? 0) * _sampleRowsGiven / _sample.Count
        : _reader.Progress;

    public SourceColumn Declared(int column) => _reader.Declared(column);

    public IEnumerable<TableRow> ReadRows()
    {
        while (_sampleRowsGiven < _sample.Count)
        {
            yield return _sample[_sampleRowsGiven++];
        }

        while (!_ended && _reader.Read())
        {
            yield return _reader;
        }
    }

    public void Dispose() => _reader.Dispose();

    private static Spelling UnlessBoth(Spelling evidence, Spelling pair) => (evidence & pair) == pair ? Spelling.None : evidence & pair;

    private Spelling SpellingOf(int column)
    {
        var evidence = Spelling.None;
        foreach (var row in _sample)
        {
            var text = column >= row.Values.Length ? null : row.Values[column] switch
            {
                RawJson { Utf8: [(byte)'"', ..] and { Length: <= LongestEvidence } } json => json.AsText(),
                var value => value as string,
            };
            if (text is { Length: > 0 and <= LongestEvidence })
            {
                evidence |= TimeText.Evidence(text) | AmountText.Evidence(text);
            }
        }

        return UnlessBoth(evidence, DateOrders) | UnlessBoth(evidence, DecimalMarks);
    }
}
