using System.Globalization;
using MetaCapi.Catalogue;
using MetaCapi.Compiler.Diagnostics;

namespace MetaCapi.Etl;

/// <summary>Checks one run's rows against the job's rules. Malformed rows are not checked: they fail alone.</summary>
internal sealed class Gate(JobDefinition job)
{
    private List<Tally> _tallies = [];
    private long _rows;

    /// <summary>The <c>warning</c> rules that the rows so far break.</summary>
    public IEnumerable<Problem> Warnings => Broken(isError: false);

    /// <summary>If a rule can stop the job, this reads all rows now, and throws if it does. The result owns <paramref name="table"/>.</summary>
    public TableSource Apply(TableSource table, CancellationToken cancellationToken)
    {
        _tallies = [.. job.Rules.Select(rule => new Tally(rule, [.. rule.Columns.Select(column => ColumnReader.Require(column, table, job))])).Where(tally => tally.Rule.LooksAtRows)];
        if (!job.HasGate)
        {
            return table.WithRows(Check(table, cancellationToken));
        }

        var spool = new RowSpool(table.Columns);
        try
        {
            spool.Write(Check(table, cancellationToken));
            return Broken(isError: true).ToList() is [_, ..] errors
                ? throw new JobException(job.Secrets.Describe(errors))
                : table.WithRows(spool.Read(), owned: spool, () => spool.Progress);
        }
        catch
        {
            spool.Dispose();
            throw;
        }
    }

    private IEnumerable<TableRow> Check(TableSource table, CancellationToken cancellationToken)
    {
        var scratch = new Scratch();
        foreach (var row in table)
        {
            cancellationToken.ThrowIfCancellationRequested();
            _rows++;
            for (var i = 0; i < _tallies.Count && row.Problem is null; i++)
            {
                scratch.Reset();
                _tallies[i].Check(row, _rows, scratch);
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

    private sealed class Tally(QualityRule rule, ColumnReader[] columns)
    {
        private const int MostRowsNamed = 5;

        private readonly HashSet<UInt128> _seen = [];
        private readonly CellDigest _digest = new();

        public QualityRule Rule => rule;

        public long Broken { get; private set; }

        public long[] FirstRows { get; private set; } = [];

        public void Check(TableRow row, long number, Scratch scratch)
        {
            if (!(rule.NeedsAllRows ? IsNew(row, scratch) : Accepts(columns[0].Read(row, scratch), scratch)) && Broken++ < MostRowsNamed)
            {
                FirstRows = [.. FirstRows, number];
            }
        }

        private bool Accepts(Cell cell, Scratch scratch) =>
            cell.IsMissing ? !rule.RefusesMissing : rule.Accepts is null || (cell.HasValue && rule.Accepts(cell, scratch));

        private bool IsNew(TableRow row, Scratch scratch)
        {
            var isWhole = true;
            foreach (var column in columns)
            {
                var cell = column.Read(row, scratch);
                isWhole &= cell.HasValue;
                _digest.Add(cell, scratch);
            }

            var digest = _digest.Take();
            return !isWhole || _seen.Add(digest);
        }
    }
}
