using MetaCapi.Etl;
using MetaCapi.Jobs.Files;

namespace MetaCapi.Jobs.Sources;

/// <summary>
/// The files of some patterns. Their text is parsed where it was read and mapped from there, so it does not go through
/// <see cref="RowBlock"/>s, which would cost an object for each value.
/// </summary>
internal sealed class FileSource(IReadOnlyList<string> patterns, SourceOptions options, FileWait wait) : JobSource
{
    /// <summary>A cluster's record of a job lists them all, and is written again as each starts.</summary>
    private const int MostPartitions = 1000;

    public SourceOptions Options => options;

    public IReadOnlyList<string> ListFiles() => [.. patterns.SelectMany(FileGlob.Expand).Distinct()];

    public override TableSource Open(SourceRequest request, CancellationToken cancellationToken)
    {
        IReadOnlyList<string> FilesToRead() => request.Partition is { } part ? [.. part.Values.OfType<string>()] : ListFiles();
        var stamps = wait.UntilFinished(FilesToRead, request.OnWait, cancellationToken);
        var byFullPath = stamps.ToLookup(file => Path.GetFullPath(file.Key), file => file.Value);
        return TableSource.OpenFiles([.. stamps.Keys], options with
        {
            WhyEndIsDoubtful = (path, lastByte) => FileWait.WhyEndIsDoubtful(byFullPath[path].FirstOrDefault(), path, lastByte),
        });
    }

    public override ValueTask<IReadOnlyList<SourcePartition>> PlanAsync(string? position, CancellationToken cancellationToken)
    {
        var files = ListFiles();
        return new([.. files.Chunk(((files.Count - 1) / MostPartitions) + 1).Select(paths => new SourcePartition(NameOf(paths), paths))]);
    }

    private static string NameOf(string[] paths) => Path.GetFileName(paths[0]) + (paths.Length > 1 ? $" and {paths.Length - 1} more" : "");
}
