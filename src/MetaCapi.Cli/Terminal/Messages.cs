using System.Text;
using MetaCapi.Catalogue;
using MetaCapi.Dynamic;

namespace MetaCapi.Cli;

/// <summary>
/// Standard error. On a terminal, text is wrapped and coloured and a status line stays below it; piped, each message is one plain line.
/// No control character of a message is ever written, since messages quote users' files. Safe for concurrent use.
/// </summary>
internal sealed class Messages
{
    private const string Red = "31", Yellow = "33", Cyan = "36", Green = "32";
    private const string EraseLine = "\r\e[K";
    private const int MostRemembered = 200;

    private readonly Stream _stream;
    private readonly Lock _lock = new();
    private readonly HashSet<string> _said = [];
    private string? _status;

    public Messages()
    {
        _stream = Console.OpenStandardError();
        IsTerminal = !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb" && (!OperatingSystem.IsWindows() || TerminalCharts.EnableAnsi());
        HasColor = IsTerminal && string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR"));
    }

    /// <summary>Writes to a stream as to a pipe.</summary>
    public Messages(Stream stream) => _stream = stream;

    public bool IsTerminal { get; }

    public bool HasColor { get; }

    public int Width => IsTerminal ? TerminalWidth.Read() : int.MaxValue;

    public void Line(string text = "", int indent = 0) => Write(Format(new string(' ', indent), null, text));

    /// <summary>A line that is not wrapped, such as a command to copy.</summary>
    public void Verbatim(string text) => Write(Names.Printable(text) + "\n");

    public void Error(string text) => Write(Format("error: ", Red, text));

    public void Warning(string text) => Write(Format("warning: ", Yellow, text));

    public void Note(string text) => Write(Format("note: ", Cyan, text));

    public void Hint(string text) => Write(Format("hint: ", Cyan, text));

    /// <summary>A line whose start is coloured.</summary>
    public void Verdict(string start, Tone tone, string rest) => Write(Format(start, ColorOf(tone), rest));

    /// <summary>Many lines in one write.</summary>
    public void Lines(IEnumerable<string> lines) => Write(string.Concat(lines.Select(line => Format("", null, line))));

    /// <summary>Writes the notes that were not written before.</summary>
    public void NotesOnce(IEnumerable<string> notes) => Once(notes, Note);

    public void WarningsOnce(IEnumerable<string> warnings) => Once(warnings, Warning);

    /// <summary>One to a line and unwrapped, so that editors can follow them.</summary>
    public void Diagnostics(IEnumerable<MappingDiagnostic> diagnostics) => diagnostics.ToList().ForEach(diagnostic => Verbatim(diagnostic.ToString()));

    /// <summary>Writes what the tool itself drew, escapes and all.</summary>
    public void Drawing(string ansi) => Write(ansi);

    /// <summary>Shows, replaces or, with null, removes the status line. It must fit the width. Nothing shows when piped.</summary>
    public void SetStatus(string? ansi)
    {
        lock (_lock)
        {
            if (IsTerminal && (ansi ?? _status) is not null)
            {
                Send(ansi is null ? EraseLine : $"\r{ansi}\e[K");
                _status = ansi;
            }
        }
    }

    /// <summary>Takes the status line away while something else writes to the terminal.</summary>
    public StatusPause PauseStatus() => new(this);

    private static string ColorOf(Tone tone) => tone switch
    {
        Tone.Good => Green,
        Tone.Doubtful => Yellow,
        _ => Red,
    };

    private void Once(IEnumerable<string> texts, Action<string> write)
    {
        lock (_lock)
        {
            texts.Where(text => _said.Count < MostRemembered && _said.Add(text)).ToList().ForEach(write);
        }
    }

    private void Write(string text)
    {
        using var pause = PauseStatus();
        Send(text);
    }

    private void Send(string text)
    {
        try
        {
            _stream.Write(Encoding.UTF8.GetBytes(text));
        }
        catch (Exception error) when (StandardOutput.IsWriteFailure(error))
        {
            // A full disk under standard error leaves nowhere to say so. The work goes on, and the exit code still tells how it went.
        }
    }

    private string Format(string label, string? color, string text)
    {
        var start = HasColor && color is not null ? $"\e[{color}m{label}\e[0m" : label;
        text = Names.Printable(text);
        return start + (IsTerminal ? Wrap(text, label.Length, color is null ? label.Length : 2) : text) + "\n";
    }

    private string Wrap(string text, int column, int indent)
    {
        var (wrapped, width) = (new StringBuilder(), Width);
        foreach (var word in text.Split(' '))
        {
            if (wrapped.Length > 0 && column + word.Length > width)
            {
                wrapped.Length--;
                wrapped.Append('\n').Append(' ', column = Math.Max(indent, 2));
            }

            wrapped.Append(word).Append(' ');
            column += word.Length + 1;
        }

        return wrapped.ToString(0, wrapped.Length - 1);
    }

    internal readonly ref struct StatusPause
    {
        private readonly Messages? _owner;

        public StatusPause(Messages owner)
        {
            _owner = owner;
            owner._lock.Enter();
            if (owner._status is not null)
            {
                owner.Send(EraseLine);
            }
        }

        public void Dispose()
        {
            if (_owner?._status is { } status)
            {
                _owner.Send(status);
            }

            _owner?._lock.Exit();
        }
    }
}
