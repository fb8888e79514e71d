using MetaCapi.Catalogue;
using MetaCapi.Etl;
using MetaCapi.Jobs.Rows;
using MetaCapi.Shared;

namespace MetaCapi.Jobs.Files;

/// <summary>Several files as one table. All are checked before the first row, and one is open at a time.</summary>
internal sealed class FileSet : ITable
{
    private readonly List<Member> _members = [];
    private readonly List<string> _columns = [];
    private readonly long _totalBytes;
    private readonly List<SourceColumn> _declared = [];
    private volatile Reading? _reading;

    public FileSet(IReadOnlyList<string> paths, SourceOptions options, SourceNotes notes)
    {
        Columns = _columns.AsReadOnly();
        var sample = new List<TableRow>();
        foreach (var path in paths)
        {
            var context = new SourceContext(path, options, notes);
            using var table = FileTable.OpenUnlessEmpty(path, context);
            if (table is not { Columns.Count: > 0 } && table is not { Sample.Count: > 0 })
            {
                context.Note("The file is empty.");
                continue;
            }

            HasOptionalColumns = table.HasOptionalColumns && (HasOptionalColumns || _members.Count == 0);
            var member = new Member(path, context, [.. table.Columns], Align(table, context), new FileInfo(path).Length);
            MergeTypes(table, member.Ordinals);
            _members.Add(member);
            _totalBytes += member.Bytes;
            if (sample.Count == 0)
            {
                sample.AddRange(table.Sample.Select(row => new AlignedRow(Columns, member.Ordinals) { Row = row }));
            }
        }

        Sample = sample;
        if (_members.Count == 0 && !paths.All(path => FileTable.MayBeEmpty(path, options)))
        {
            throw new SourceContext(paths[0]).Error("The file is empty, like all others that match the pattern.");
        }
    }

    public IReadOnlyList<string> Columns { get; }

    public IReadOnlyList<TableRow> Sample { get; }

    public bool HasOptionalColumns { get; }

    public double? Progress => _reading is { } now ? (now.BytesBefore + (now.Bytes * (now.Table.Progress ?? 0))) / Math.Max(1, _totalBytes) : 0;

    public SourceColumn Declared(int column) => _declared[column];

    public IEnumerable<TableRow> ReadRows()
    {
        long bytesBefore = 0;
        foreach (var member in _members)
        {
            using var table = FileTable.Open(member.Path, member.Context);
            _reading = new Reading(table, bytesBefore, member.Bytes);
            if (!table.Columns.SequenceEqual(member.Columns))
            {
                throw member.Context.Error("The file's columns changed while earlier files were read.");
            }

            var aligned = new AlignedRow(Columns, member.Ordinals);
            foreach (var row in table.ReadRows())
            {
                aligned.Row = row;
                yield return aligned;
            }

            bytesBefore += member.Bytes;
        }
    }

    public void Dispose() => _reading?.Table.Dispose();

    private void MergeTypes(SampledTable table, int[] ordinals)
    {
        foreach ((var column, var ordinal) in ordinals.Index().Where(column => column.Item >= 0))
        {
            if (column == _declared.Count)
            {
                _declared.Add(table.Declared(ordinal));
            }

            _declared[column] = CommonType.Of(_declared[column], table.Declared(ordinal));
        }
    }

    /// <summary>For each column of the set, its ordinal in this file or -1. JSON files add their own keys to the set.</summary>
    private int[] Align(SampledTable table, SourceContext context)
    {
        int[] ordinals = [.. Enumerable.Repeat(-1, _columns.Count)];
        var unmatched = Enumerable.Range(0, table.Columns.Count).ToList();
        Match(name => name);
        Match(name => Names.Fold(name));

        if (_members.Count > 0 && !HasOptionalColumns)
        {
            string[] missing = table.HasOptionalColumns ? [] : [.. _columns.Where((_, column) => ordinals[column] < 0)];
            string[] extra = [.. unmatched.Select(ordinal => table.Columns[ordinal])];
            if (missing.Length + extra.Length > 0)
            {
                throw context.Error($"The columns differ from those of {_members[0].Context.Name}."
                    + (missing.Length > 0 ? $" It lacks {SourceContext.Quote(missing)}." : "")
                    + (extra.Length > 0 ? $" It adds {SourceContext.Quote(extra)}." : "")
                    + " Narrow the pattern to files with the same columns.");
            }
        }

        _columns.AddRange(unmatched.Select(ordinal => table.Columns[ordinal]));
        return _columns.Count <= SourceLimits.Columns ? [.. ordinals, .. unmatched] : throw context.Error(SourceLimits.TooManyColumns);

        void Match(Func<string, string> key)
        {
            var candidates = unmatched.GroupBy(ordinal => key(table.Columns[ordinal])).ToDictionary(same => same.Key, same => new Queue<int>(same));
            for (var column = 0; column < ordinals.Length; column++)
            {
                if (ordinals[column] < 0 && candidates.TryGetValue(key(_columns[column]), out var same) && same.TryDequeue(out var ordinal))
                {
                    ordinals[column] = ordinal;
                }
            }

            unmatched = [.. unmatched.Except(ordinals)];
        }
    }

    private sealed record Member(string Path, SourceContext Context, string[] Columns, int[] Ordinals, long Bytes);

    private sealed record Reading(SampledTable Table, long BytesBefore, long Bytes);

    private sealed class AlignedRow(IReadOnlyList<string> columns, int[] ordinals) : SourceRow
    {
        public TableRow Row { get; set; } = null!;

        public override IReadOnlyList<string> Columns => columns;

        internal override RowFault? Fault => Row.Fault;

        internal override Cell RecordWithLateKeys => Row.RecordWithLateKeys;

        public override Cell this[int ordinal] => ordinal < ordinals.Length && ordinals[ordinal] >= 0 ? Row[ordinals[ordinal]] : default;
    }
}
