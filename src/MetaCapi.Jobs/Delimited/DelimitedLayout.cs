using MetaCapi.Etl;
using MetaCapi.Jobs.Rows;
using MetaCapi.Jobs.Text;
using MetaCapi.Shared;

namespace MetaCapi.Jobs.Delimited;

/// <summary>The delimiter and header of delimited text, as its first lines show them.</summary>
/// <param name="Delimiter">What separates the fields.</param>
/// <param name="HeaderLine">The first line that may be the header.</param>
/// <param name="Below">The first rows after the header.</param>
internal sealed record DelimitedLayout(char Delimiter, long HeaderLine, IReadOnlyList<HeadRow> Below)
{
    private const string UsualDelimiters = ",;\t|";

    public static DelimitedLayout Detect(DecodedText text, SourceContext context)
    {
        // The head may end in the middle of a line.
        var lastLineEnd = text.Head.LastIndexOfAny('\r', '\n');
        var head = (text.HeadIsAll || lastLineEnd < 0 ? text.Head : text.Head[..lastLineEnd]).ToString();
        var declared = DeclaredDelimiter(head);
        var headerRow = context.Options.HeaderRow;
        var firstLine = headerRow ?? (declared is null ? 1 : 2);

        Candidate? best = null;
        var tied = false;
        foreach (var delimiter in (context.Options.Delimiter ?? declared)?.ToString() ?? UsualDelimiters)
        {
            var rows = ReadHead(head, delimiter, firstLine, context);
            (var index, var score) = headerRow is null || rows.Count == 0 ? Header.Find(rows) : (0, ScoreChosen(rows));
            if (best is null || score > best.Score)
            {
                (best, tied) = (new Candidate(delimiter, rows, index, score), false);
            }
            else if (score == best.Score && rows.Count > 0 && rows[index].Filled > 1)
            {
                tied = true;
            }
        }

        if (best!.Rows.Count == 0)
        {
            return new DelimitedLayout(best.Delimiter, firstLine, []);
        }

        if (headerRow is null)
        {
            Header.Confirm(best.Rows, best.Index, "line", context);
        }

        var headerLine = best.Rows[best.Index].Number;
        return tied
            ? throw context.ErrorAt("line", headerLine, "More than one delimiter fits the file. Name the right one with the delimiter option.", "delimiter")
            : new DelimitedLayout(best.Delimiter, headerLine, best.Rows[(best.Index + 1)..]);
    }

    // Any delimiter that splits the header beats one that does not, however ragged the rows.
    private static double ScoreChosen(List<HeadRow> rows) => rows[0].Filled > 1 ? Header.Score(rows, 0) : Header.Score(rows, 0) / 1e6;

    /// <summary>The delimiter that a first line such as <c>sep=;</c> names for Excel.</summary>
    private static char? DeclaredDelimiter(ReadOnlySpan<char> head)
    {
        head = head.TrimStart('"');
        return head.Length > 4 && head.StartsWith("sep=", StringComparison.OrdinalIgnoreCase) && SourceOptions.CanDelimit(head[4]) ? head[4] : null;
    }

    private static List<HeadRow> ReadHead(string head, char delimiter, int firstLine, SourceContext context)
    {
        var rows = new List<HeadRow>();
        var records = new RecordReader(new StringReader(head), delimiter, context);
        records.SkipTo(firstLine);
        while (rows.Count < Header.HeadRows && records.Read())
        {
            rows.Add(records.Fault is null ? records.ToHeadRow() : new HeadRow(records.Line, []));
        }

        return rows;
    }

    private sealed record Candidate(char Delimiter, List<HeadRow> Rows, int Index, double Score);
}
