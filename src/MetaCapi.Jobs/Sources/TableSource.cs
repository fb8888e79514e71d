using System.Collections;
using MetaCapi.Jobs.Files;
using MetaCapi.Jobs.Rows;
using MetaCapi.Jobs.Sources;

namespace MetaCapi.Etl;

/// <summary>
/// Streams the rows of a file, a set of files or a query. It can be enumerated once, and each row is valid until the next is read.
/// A malformed row comes with a <see cref="TableRow.Problem"/> and fails alone; whatever stops the reading is a
/// <see cref="SourceException"/>. Only <see cref="Progress"/> and <see cref="Notes"/> may be read from another thread.
/// </summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Naming", "CA1710", Justification = "It is read once, so it is not a collection.")]
public sealed class TableSource : IEnumerable<TableRow>, IDisposable
{
    private readonly ITable _table;
    private readonly SourceNotes _notes;
    private bool _started;
    private bool _disposed;

    internal TableSource(ITable table, SourceNotes notes)
    {
        _table = table;
        _notes = notes;
    }

    /// <summary>The column names, known from the start. Empty for JSON without rows.</summary>
    public IReadOnlyList<string> Columns => _table.Columns;

    /// <summary>The fraction read, from 0 to 1, or null when the size is not known, as for a pipe or a query.</summary>
    public double? Progress => _table.Progress;

    /// <summary>What the user should know, such as a title that was skipped or an encoding that was assumed. Reading may add more.</summary>
    public IReadOnlyList<string> Notes => _notes.All;

    /// <summary>The first rows (up to 1,000, malformed ones too). They stay valid, and enumerating still starts with them.</summary>
    internal IReadOnlyList<TableRow> Sample => _table.Sample;

    /// <inheritdoc cref="ITable.HasOptionalColumns"/>
    internal bool HasOptionalColumns => _table.HasOptionalColumns;

    /// <summary>Opens a file, or all files that match a pattern with <c>*</c>, <c>?</c> or <c>**</c>, in ordinal order.</summary>
    /// <param name="path">The file or pattern.</param>
    /// <param name="options">What cannot be detected.</param>
    /// <exception cref="SourceException">A file is missing or unreadable, or the files' columns differ.</exception>
    public static TableSource Open(string path, SourceOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(path);
        return OpenFiles(FileGlob.Expand(path), options);
    }

    /// <summary>Opens a stream, such as standard input. It need not be seekable, and it is left open.</summary>
    /// <param name="stream">The content, in any format that a file may have.</param>
    /// <param name="name">What messages call the stream. An extension counts as a file's would.</param>
    /// <param name="options">What cannot be detected.</param>
    /// <exception cref="SourceException">The content is unreadable.</exception>
    public static TableSource Open(Stream stream, string name, SourceOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(stream);
        ArgumentNullException.ThrowIfNull(name);
        options?.Validate();
        var context = new SourceContext(name, options ?? new(), new SourceNotes());
        return new TableSource(FileTable.Open(stream, context), context.Notes);
    }

    /// <summary>Runs a query on PostgreSQL, in a read-only transaction.</summary>
    /// <param name="connectionString">A <c>postgres://</c> URL, or <c>key=value</c> pairs as Npgsql or libpq spell them.</param>
    /// <param name="query">One <c>SELECT</c>, with parameters written as <c>@name</c>.</param>
    /// <param name="parameters">The parameters' values. Text takes the type that its place in the query calls for.</param>
    /// <param name="cancellationToken">Stops the query, also while rows are being read.</param>
    /// <exception cref="SourceException">The server cannot be reached, or refuses the query.</exception>
    public static TableSource OpenPostgres(
        string connectionString,
        string query,
        IReadOnlyDictionary<string, object?>? parameters = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(connectionString);
        ArgumentNullException.ThrowIfNull(query);
        var request = new SourceQuery(query) { Parameters = parameters ?? new Dictionary<string, object?>() };
        return BlockSource.OfPostgres(connectionString, request).Open(new SourceRequest(), cancellationToken);
    }

    /// <summary>Opens exactly these files, as <see cref="FileGlob.Expand"/> lists them. No name is read as a pattern.</summary>
    internal static TableSource OpenFiles(IReadOnlyList<string> paths, SourceOptions? options = null)
    {
        options?.Validate();
        options ??= new();
        var notes = new SourceNotes();
        ITable table = paths is [var only] ? FileTable.Open(only, new SourceContext(only, options, notes)) : new FileSet(paths, options, notes);
        return new TableSource(table, notes);
    }

    internal static TableSource From(RowReader reader, SourceContext context) => new(new SampledTable(reader), context.Notes);

    /// <inheritdoc cref="ITable.Declared"/>
    internal SourceColumn Declared(int column) => _table.Declared(column);

    /// <summary>The same columns with other rows, usually made from this source's. The result owns this source and <paramref name="owned"/>.</summary>
    internal TableSource WithRows(IEnumerable<TableRow> rows, IDisposable? owned = null, Func<double?>? progress = null) =>
        new(new DerivedTable(this, rows, owned, progress), _notes);

    /// <summary>Starts reading.</summary>
    /// <exception cref="InvalidOperationException">The source was enumerated before.</exception>
    public IEnumerator<TableRow> GetEnumerator()
    {
        ObjectDisposedException.ThrowIf(_disposed, this);
        if (_started)
        {
            throw new InvalidOperationException("A TableSource can be read once. Open it again to read it again.");
        }

        _started = true;
        return _table.ReadRows().GetEnumerator();
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <summary>Closes files and connections, and deletes temporary files.</summary>
    public void Dispose()
    {
        if (!_disposed)
        {
            _disposed = true;
            _table.Dispose();
        }
    }
}
