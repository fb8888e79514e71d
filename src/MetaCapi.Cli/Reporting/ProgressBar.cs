using System.Diagnostics;

namespace MetaCapi.Cli;

/// <summary>How far some work is. <paramref name="Fraction"/> is null when its size is not known.</summary>
internal readonly record struct Progress(long Rows, long Failed, double? Fraction);

/// <summary>Keeps a bar with the rate and the time left on the status line, until it is disposed. Short work and piped runs show none.</summary>
internal sealed class ProgressBar : IDisposable
{
    private const int LongestBar = 24, ShortestBar = 8;

    private static readonly TimeSpan FirstShown = TimeSpan.FromMilliseconds(400), Refresh = TimeSpan.FromMilliseconds(200);

    private readonly long _started = Stopwatch.GetTimestamp();
    private readonly Messages _messages;
    private readonly Timer? _timer;
    private readonly Lock _lock = new();
    private bool _isDone;

    /// <summary>Starts the bar. <paramref name="read"/> is called from another thread.</summary>
    public ProgressBar(Messages messages, Func<Progress> read)
    {
        _messages = messages;
        _timer = messages.IsTerminal ? new Timer(_ => Show(read), null, FirstShown, Refresh) : null;
    }

    public static string Render(Progress progress, TimeSpan elapsed, int width, bool hasColor)
    {
        var text = $"{Words.Count(progress.Rows, "row")}  {progress.Rows / Math.Max(elapsed.TotalSeconds, 0.001):N0}/s"
            + (progress.Fraction is >= 0.001 and < 1 and var done ? $"  {Words.Clock(elapsed * ((1 - done) / done))} left" : $"  {Words.Clock(elapsed)}")
            + (progress.Failed > 0 ? $"  {progress.Failed:N0} failed" : "");
        var room = Math.Min(LongestBar, width - text.Length - "100%  ".Length - 2);
        if (progress.Fraction is not { } fraction || room < ShortestBar)
        {
            return text[..Math.Min(text.Length, width - 1)];
        }

        fraction = Math.Clamp(fraction, 0, 1);
        var filled = new string('█', (int)(fraction * room));
        return $"{(hasColor ? $"\e[32m{filled}\e[0m" : filled)}{new string('░', room - filled.Length)} {(int)(fraction * 100),3}%  {text}";
    }

    public void Dispose()
    {
        _timer?.Dispose();
        lock (_lock)
        {
            _isDone = true;
            _messages.SetStatus(null);
        }
    }

    private void Show(Func<Progress> read)
    {
        lock (_lock)
        {
            if (!_isDone)
            {
                _messages.SetStatus(Render(read(), Stopwatch.GetElapsedTime(_started), _messages.Width, _messages.HasColor));
            }
        }
    }
}
