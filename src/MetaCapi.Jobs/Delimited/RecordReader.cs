using System.Text;
using MetaCapi.Jobs.Rows;
using MetaCapi.Shared;

namespace MetaCapi.Jobs.Delimited;

/// <summary>
/// Joins lines into records. A quoted field may span lines, but the lines are only taken once the record proves sound;
/// otherwise its first line fails alone and the others are read as rows of their own.
/// </summary>
internal sealed class RecordReader(TextReader text, char delimiter, SourceContext context)
{
    private const string Unclosed = "A quote opens a field and is not closed. Close it, or remove it.";
    private const string TextAfterQuote = "A quoted field is not closed, or has text after its closing quote. Write a quote inside quotes twice.";

    /// <summary>With this many delimiters inside quotes, lines that each look like a row are rows rather than a postal address.</summary>
    private const int TooManyToBeChance = 4;

    private readonly LineReader _lines = new(text, context);
    private readonly FieldList _probe = new(delimiter);

    public FieldList Fields { get; } = new(delimiter);

    /// <summary>The line on which the record starts.</summary>
    public long Line { get; private set; }

    /// <summary>What is wrong with the record's quotes.</summary>
    public string? Fault { get; private set; }

    /// <summary>How many fields a row has; 0 until the header is known.</summary>
    public int Width { get; set; }

    public void SkipTo(long line)
    {
        while (_lines.Number + 1 < line && _lines.TryTake(out _))
        {
        }
    }

    /// <summary>Moves to the next record that is not blank.</summary>
    public bool Read()
    {
        for (var blankLines = 0; _lines.TryTake(out var line); blankLines++)
        {
            Line = _lines.Number;
            if (blankLines > SourceLimits.RecordBytes)
            {
                throw context.ErrorAt("line", Line, SourceLimits.TooMuchBlank);
            }

            // Old Windows programs end a file with Ctrl-Z.
            if (line is [] or ['\x1A'])
            {
                continue;
            }

            Fault = Fields.Split(line) switch
            {
                QuoteState.Closed => null,
                QuoteState.Open => JoinLines(),
                _ => TextAfterQuote,
            };
            if (Fault is not null)
            {
                return true;
            }

            Fields.Unescape();
            if (!Fields.IsBlankFrom(0))
            {
                return true;
            }
        }

        return false;
    }

    public HeadRow ToHeadRow()
    {
        var cells = new string[Math.Min(Fields.Count, SourceLimits.Columns)];
        for (var i = 0; i < cells.Length; i++)
        {
            cells[i] = Fields[i].Trim().ToString();
        }

        return new HeadRow(Line, cells);
    }

    private string? JoinLines()
    {
        var startsLikeRow = Fields.CountIfQuoteWereText == Width;
        var offset = 0;
        var lines = 0;
        var rowLike = 0;
        long bytes = Encoding.UTF8.GetByteCount(Fields.Text);
        var state = QuoteState.Open;
        while (state == QuoteState.Open && (Width == 0 || Fields.Count <= Width) && _lines.TryPeek(ref offset, out var line))
        {
            lines += line.IsEmpty ? 0 : 1;
            rowLike += Width > 1 && _probe.Split(line) == QuoteState.Closed && _probe.Count == Width ? 1 : 0;
            bytes += Encoding.UTF8.GetByteCount(line) + 1;
            if (bytes > SourceLimits.RecordBytes)
            {
                return rowLike * 2 > lines ? Unclosed : throw context.ErrorAt("line", Line, $"{SourceLimits.RecordTooLarge} A quote may be left open.");
            }

            state = Fields.Continue(line);
        }

        // The last line looks like a row in any sound record whose first field spans lines.
        var rowsInside = rowLike < lines ? 0 : startsLikeRow ? lines : lines - 1;
        if (state != QuoteState.Closed || (rowLike > 0 && Fields.Count != Width) || rowsInside * (Width - 1L) >= TooManyToBeChance)
        {
            return Unclosed;
        }

        _lines.Skip(offset);
        if (rowsInside > 0 && startsLikeRow)
        {
            context.Note($"Lines {Line} to {_lines.Number} are read as one row, because a quoted field spans them.");
        }

        return null;
    }
}
