using MetaCapi.Etl;
using MetaCapi.Jobs.Rows;

namespace MetaCapi.Jobs.Sources;

/// <summary>
/// Waits for files that are still being written. One that ends in 12 of 129.90 would send a wrong value, and the ledger would then
/// keep the right one back. Nothing tells for sure that a writer has finished, so this goes by the signs that there are.
/// </summary>
/// <param name="Quiet">How long a file must have stayed the same.</param>
/// <param name="QuietInMidLine">The same for delimited text whose last line has no end.</param>
internal sealed record FileWait(TimeSpan Quiet, TimeSpan QuietInMidLine)
{
    private static readonly TimeSpan BetweenLooks = TimeSpan.FromMilliseconds(100);

    /// <summary>For a job, which may start at any moment.</summary>
    public static FileWait Unattended { get; } = new(TimeSpan.FromSeconds(1), TimeSpan.FromSeconds(5));

    /// <summary>For a file that someone has just named: it waits only for a writer that is seen to be in mid-line.</summary>
    public static FileWait Attended { get; } = new(TimeSpan.Zero, TimeSpan.Zero);

    public TimeSpan Patience { get; init; } = TimeSpan.FromMinutes(5);

    /// <summary>Pauses between two looks. The file system keeps real time, so this is not the client's clock.</summary>
    public Action<TimeSpan, CancellationToken> Pause { get; init; } = (time, token) => token.WaitHandle.WaitOne(time);

    /// <summary>Why the last line that was read of a file may not be whole; null if it is.</summary>
    public static string? WhyEndIsDoubtful(FileStamp before, string path, byte lastByte)
    {
        var isDoubtful = before.Length > 0 && FileStamp.Of(path) is { Length: >= 0 } now && now != before
            && (now.Length < before.Length || lastByte is not (byte)'\n');
        return isDoubtful ? "The file changed while it was being read. Run again once it is finished, or have its writer rename it into place." : null;
    }

    /// <summary>The files in their order, as they were when they had all stopped changing.</summary>
    /// <exception cref="SourceException">One does not stop.</exception>
    public OrderedDictionary<string, FileStamp> UntilFinished(
        Func<IReadOnlyList<string>> listFiles, Action<string>? onWait, CancellationToken cancellationToken)
    {
        var unchangedSince = new Dictionary<(string Path, FileStamp Stamp), TimeSpan>();
        for (var waited = TimeSpan.Zero; ; waited += BetweenLooks)
        {
            var stamps = new OrderedDictionary<string, FileStamp>(listFiles().Select(path => KeyValuePair.Create(path, FileStamp.Of(path))));
            foreach (var (path, stamp) in stamps)
            {
                // A time in the future is another machine's, and says nothing.
                unchangedSince.TryAdd((path, stamp), waited - (stamp.Written < DateTime.UtcNow ? DateTime.UtcNow - stamp.Written : TimeSpan.Zero));
            }

            if (stamps.Keys.FirstOrDefault(path => IsUnfinished(path, stamps[path], waited - unchangedSince[(path, stamps[path])])) is not { } busy)
            {
                return stamps;
            }

            if (waited >= Patience)
            {
                throw new SourceContext(busy).Error(
                    $"The file is still being written after {Patience.TotalMinutes:0} minutes. Have its writer rename it into place when it is finished.");
            }

            if (waited == Quiet + BetweenLooks)
            {
                onWait?.Invoke($"{new SourceContext(busy).Name} may still be being written. Waiting until it stops changing.");
            }

            Pause(BetweenLooks, cancellationToken);
            cancellationToken.ThrowIfCancellationRequested();
        }
    }

    private bool IsUnfinished(string path, FileStamp stamp, TimeSpan unchangedFor) => stamp.Length > 0
        && (unchangedFor < Quiet || (FileStamp.EndsInMidLine(path) && (unchangedFor < QuietInMidLine || FileStamp.HasWriter(path))));
}
