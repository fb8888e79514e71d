using MetaCapi.Catalogue;
using MetaCapi.CompilerServices;

namespace MetaCapi.Dynamic;

/// <summary>
/// Maps a table that has no mapping, in the mode that its columns choose. It normalizes, hashes and checks as a mapping does,
/// and is safe to share between threads.
/// </summary>
public sealed class ModeMapper : IEventMapper<TableRow>, IDisposable
{
    private readonly IEventMapper<TableRow> _mapper;
    private readonly DefaultActionSource _actionSource;
    private readonly string[] _columnWarnings;
    private volatile string? _plainContactKey;

    private ModeMapper(MappingMode mode, IEventMapper<TableRow> mapper, DefaultActionSource actionSource, IEnumerable<string> unused, IEnumerable<string> warnings) =>
        (Mode, _mapper, _actionSource, UnusedColumns, _columnWarnings) = (mode, mapper, actionSource, [.. unused], [.. warnings]);

    /// <summary>The mode that the columns chose.</summary>
    public MappingMode Mode { get; }

    /// <summary>The columns that reach no event.</summary>
    public IReadOnlyList<string> UnusedColumns { get; }

    /// <summary>
    /// What the build would warn of in a mapping of these columns, such as a missing <c>event_id</c>. Mapping rows adds one if their
    /// JSON has an email address or phone number outside <c>user_data</c>.
    /// </summary>
    public IReadOnlyList<string> Warnings => _plainContactKey is { } key
        ? [.. _columnWarnings, $"The key {Names.Quote(key)} goes to Meta unhashed, since it is outside user_data. Move it there as em or ph, or remove it."]
        : _columnWarnings;

    /// <summary>
    /// Says that rows without an <c>action_source</c> are sent as <c>website</c>, as soon as the columns or a mapped row show that there
    /// are such rows. Null until then, and when <see cref="ModeOptions.ActionSource"/> is set.
    /// </summary>
    public string? ActionSourceNote => _actionSource.Note;

    /// <summary>Chooses the mode for a table's columns.</summary>
    /// <exception cref="MappingException">The columns lack what every event needs, or the action source is not one of Meta's.</exception>
    public static ModeMapper Create(IEnumerable<string> columns, ModeOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(columns);
        List<string> names = [.. columns];
        var actionSource = new DefaultActionSource(options?.ActionSource);
        switch (ModeOf(names))
        {
            case MappingMode.Payload:
                return new(MappingMode.Payload, new PayloadMapper(actionSource), actionSource, names.Where(name => !Names.Match(name, PayloadMapper.Column)), []);
            case MappingMode.Structured:
                var structured = new StructuredMapper(names, actionSource);
                return new(MappingMode.Structured, structured, actionSource, structured.UnusedColumns, structured.Warnings);
            default:
                var flat = new FlatMapper(names, actionSource, options?.CacheFolder);
                return new(MappingMode.Flat, flat, actionSource, flat.UnusedColumns, flat.Warnings);
        }
    }

    void IEventMapper<TableRow>.Map(TableRow row, EventWriter writer)
    {
        _mapper.Map(row, writer);
        if (writer.PlainContactKey is { } key)
        {
            _plainContactKey ??= key;
        }
    }

    /// <summary>Unloads the code that flat mode compiled.</summary>
    public void Dispose() => (_mapper as IDisposable)?.Dispose();

    internal static MappingMode ModeOf(IReadOnlyList<string> columns) =>
        columns.Any(name => Names.Match(name, PayloadMapper.Column)) ? MappingMode.Payload
        : columns.Any(name => Names.Match(name, "user_data")) ? MappingMode.Structured
        : MappingMode.Flat;
}
