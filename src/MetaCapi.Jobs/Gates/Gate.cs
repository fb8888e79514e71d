using System.Globalization;
using MetaCapi.Catalogue;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Etl;
using MetaCapi.Jobs.Mappers;
using MetaCapi.Jobs.Results;
using MetaCapi.Jobs.Rows;

namespace MetaCapi.Jobs.Gates;

/// <summary>Checks one run's rows against the job's rules. Malformed rows are not checked: they fail alone.</summary>
internal sealed class Gate(IReadOnlyList<QualityRule> rules, JobMapping mapping)
{
    private List<Tally> _tallies = [];
    private long _rows;

    /// <summary>The <c>warning</c> rules that the rows so far break.</summary>
    public IEnumerable<Problem> Warnings => Broken(isError: false);

    /// <summary>If a rule can stop the job, this reads all rows now, and throws if it does. The result owns <paramref name="table"/>.</summary>
    public TableSource Apply(TableSource table, CancellationToken cancellationToken)
    {
        _tallies = [.. rules.Select(rule => new Tally(rule, ColumnsOf(rule, table))).Where(tally => tally.Rule.LooksAtRows)];
        if (!rules.Any(rule => rule.CanStopTheJob))
        {
            return table.WithRows(Check(table, cancellationToken));
        }

        var spool = new RowSpool(table.Columns);
        try
        {
            spool.Write(Check(table, cancellationToken));
            return Broken(isError: true).ToList() is [_, ..] errors
                ? throw mapping.Secrets.Error(errors)
                : table.WithRows(spool.Read(), owned: spool, () => spool.Progress);
        }
        catch
        {
            spool.Dispose();
            throw;
        }
    }

    private MappedColumn[] ColumnsOf(QualityRule rule, TableSource table) =>
        [.. rule.Columns.Select(name => mapping.Describe(ColumnReader.Require(name, table, mapping.Secrets), table))];

    private IEnumerable<TableRow> Check(TableSource table, CancellationToken cancellationToken)
    {
        foreach (var row in table)
        {
            cancellationToken.ThrowIfCancellationRequested();
            _rows++;
            for (var i = 0; i < _tallies.Count && row.Problem is null; i++)
            {
                _tallies[i].Check(row, _rows);
            }

            yield return row;
        }
    }

    private IEnumerable<Problem> Broken(bool isError) => _tallies.Where(tally => tally.Rule.IsError == isError && tally.Broken > 0).Select(tally => new Problem(
        isError ? JobProblems.BrokenRule : JobProblems.BrokenRule.AsWarning(),
        tally.Rule.At,
        string.Create(
            CultureInfo.InvariantCulture,
            $"{string.Join(" with ", tally.Rule.Columns.Select(column => Names.Quote(column.Text)))} must be {tally.Rule.Demand}, but is not in {tally.Broken:N0} of {_rows:N0} rows: "
            + $"{(tally.Broken == 1 ? "row" : "rows")} {string.Join(", ", tally.FirstRows)}{(tally.Broken > tally.FirstRows.Length ? " and more" : "")}.")));

    private sealed class Tally(QualityRule rule, MappedColumn[] columns)
    {
        private const int MostRowsNamed = 5;

        private readonly HashSet<UInt128> _seen = [];
        private readonly CellDigest _digest = new();

        public QualityRule Rule => rule;

        public long Broken { get; private set; }

        public long[] FirstRows { get; private set; } = [];

        public void Check(TableRow row, long number)
        {
            if (!(rule.NeedsAllRows ? IsNew(row) : Accepts(columns[0].Read(row))) && Broken++ < MostRowsNamed)
            {
                FirstRows = [.. FirstRows, number];
            }
        }

        private bool Accepts(Cell value) => (value.IsMissing && !rule.JudgesMissing) || rule.Accepts!(value, columns[0]);

        private bool IsNew(TableRow row)
        {
            var isWhole = true;
            foreach (var column in columns)
            {
                var value = column.AsMapped(column.Read(row));
                isWhole &= value.HasValue;
                _digest.Add(value, column.Reader.Scratch);
            }

            var digest = _digest.Take();
            return !isWhole || _seen.Add(digest);
        }
    }
}
