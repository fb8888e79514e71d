using MetaCapi.Catalogue;

namespace MetaCapi.Etl;

/// <summary>
/// A source cannot be opened or read further. The message names the source, the place, the cause and the fix. It never holds
/// a cell's value or a password, and there is no inner exception, because those of libraries often do.
/// </summary>
public sealed class SourceException : Exception
{
    /// <summary>Makes one for a source of your own. The message is shown as it is, on one line.</summary>
    public SourceException(string message, string? option = null)
        : base(Names.Printable(message ?? "")) => Option = option;

    /// <summary>
    /// The option that settles the matter, if one does: <c>format</c>, <c>encoding</c>, <c>delimiter</c>, <c>header-row</c> or <c>sheet</c>.
    /// </summary>
    public string? Option { get; }
}
