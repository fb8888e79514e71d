using MetaCapi.Etl;
using MetaCapi.Jobs.Sources;

namespace MetaCapi.Jobs.Positions;

/// <summary>Reads a source from its saved position on, and works out the next.</summary>
internal interface IPositionTracker
{
    /// <summary>What the source is asked to read from; null for its beginning.</summary>
    string? Start { get; }

    /// <summary>Whether the source was read to its end.</summary>
    bool HasEnded { get; }

    /// <summary>What to save once all rows are settled; null when there is no news.</summary>
    SavedPosition? AtEnd { get; }

    IEnumerable<string> Notes { get; }

    TableSource Open(SourceRequest request, CancellationToken cancellationToken);

    /// <summary>Called between two rows, on the thread that reads them. The result comes back in <see cref="After"/>.</summary>
    object? Bookmark();

    /// <summary>What to save once the first so many of the rows that it gave are settled; null if a run cannot go on from there.</summary>
    SavedPosition? After(long rows, object? bookmark);

    /// <summary>Told of a position once it is stored.</summary>
    ValueTask OnSavedAsync(SavedPosition position);
}
