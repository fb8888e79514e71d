using MetaCapi.Catalogue;
using MetaCapi.Dynamic;
using MetaCapi.Jobs.Results;

namespace MetaCapi.Jobs.Mappers;

/// <summary>The mapper for one table's columns.</summary>
/// <param name="Mapper">It takes rows that were fitted, see <see cref="NewRowFitter"/>.</param>
/// <param name="Columns">The table's columns, and after them the <see cref="Absent"/> keys.</param>
internal sealed record JobMapper(IEventMapper<TableRow> Mapper, IReadOnlyList<string> Columns)
{
    /// <summary>The keys that the mapping reads and the first rows lack.</summary>
    public IReadOnlyList<string> Absent { get; init; } = [];

    public IReadOnlyList<MappingDiagnostic> Warnings { get; init; } = [];

    /// <summary>Whether the mapper may read a column.</summary>
    public Func<string, bool> Reads { get; init; } = _ => true;

    /// <summary>Whether it calls the user's code, which may not expect several threads.</summary>
    public bool HasSteps { get; init; }

    /// <summary>Null if there is a mapping.</summary>
    public ModeMapper? Mode => Mapper as ModeMapper;

    /// <summary>Gives what turns a row of the table into the one that the mapper takes. It serves one thread.</summary>
    public Func<TableRow, TableRow> NewRowFitter() => Mode is null ? new AbsentKeys(Columns).Widen : new LateConsent().Guard;

    /// <summary>What the user of a job should know. Mapping rows may add more.</summary>
    public IEnumerable<string> Notes(Secrets secrets)
    {
        if (Mode is not { } mode)
        {
            return
            [
                .. Warnings.Select(warning => secrets.Scrub(warning.Problem).ToString()),
                .. Absent.Select(key => $"None of the first rows has {Names.Quote(key)}, so a row counts as having no value there unless it brings that key."),
            ];
        }

        var chosen = $"The job has no mapping, so its rows are read in {mode.Mode.ToString().ToLowerInvariant()} mode."
            + (mode.UnusedColumns.Count == 0 ? "" : $" Unused columns: {string.Join(", ", mode.UnusedColumns.Select(Names.Quote))}.");
        return mode.Warnings.Prepend(chosen).Append(mode.ActionSourceNote).OfType<string>().Select(secrets.Scrub);
    }
}
