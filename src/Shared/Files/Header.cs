using System.Buffers;

#if FORMATS
namespace MetaCapi.Formats;
#else
namespace MetaCapi.Shared;
#endif

/// <summary>One of the first rows of a text file or sheet that is not blank.</summary>
/// <param name="Number">Its line or row, from 1.</param>
/// <param name="Cells">Its text, trimmed.</param>
internal sealed record HeadRow(long Number, string[] Cells)
{
    public int Filled { get; } = Cells.Count(cell => cell.Length > 0);

    /// <summary>The number of cells up to the last that is filled.</summary>
    public int Extent { get; } = Array.FindLastIndex(Cells, cell => cell.Length > 0) + 1;
}

/// <summary>Finds the column names among the first rows, below any titles.</summary>
internal static class Header
{
    /// <summary>How many rows are looked at.</summary>
    public const int HeadRows = 50;

    private static readonly SearchValues<char> NumberOrDate = SearchValues.Create("0123456789+-.,:/ ()TZ$€£%");
    private static readonly SearchValues<char> NotInNames = SearchValues.Create("\t;|\"{}");

    /// <summary>The index of the likeliest header, and a score by which to compare delimiters.</summary>
    public static (int Index, double Score) Find(IReadOnlyList<HeadRow> rows)
    {
        (int Index, double Score) best = (0, rows.Count == 0 ? 0 : rows[0].Filled / 1e6);
        for (var index = 0; index < rows.Count; index++)
        {
            // Skipping a row needs better grounds than taking the first.
            if (LooksLikeNames(rows[index], oddCellsOneIn: index == 0 ? 2 : 5) && Score(rows, index) is var score && score > 2 * best.Score)
            {
                best = (index, score);
            }
        }

        return best;
    }

    /// <summary>High for a wide row that many rows below it fit.</summary>
    public static double Score(IReadOnlyList<HeadRow> rows, int index)
    {
        var header = rows[index];
        var fitting = rows.Skip(index + 1).Count(row =>
            row.Filled <= 2 * header.Filled && row.Cells.Length >= header.Extent && row.Extent <= header.Cells.Length);

        // Any run of plain lines fits a lone cell, such as those of a long quoted value, so it never outbids a wider row above it.
        return (double)header.Filled * header.Filled * (fitting + 0.1) / (index > 0 && header.Filled == 1 ? 1000 : 1);
    }

    /// <summary>Tells the user of skipped titles. Refuses a file without a header, whose first customer would show up in messages as column names.</summary>
    public static void Confirm(IReadOnlyList<HeadRow> rows, int index, string unit, NamedSource context)
    {
        var header = rows[index];
        if (header.Cells.Count(IsNumberOrDate) * 2 > header.Filled
            || rows.Take(index + 1).Any(row => row.Filled >= header.Filled && row.Cells.Any(IsEmail)))
        {
            throw context.ErrorAt(
                unit, rows[0].Number, "This looks like data, not column names. Add a header, or give its number with the header-row option.", "header-row");
        }

        if (index > 0)
        {
            context.Note($"The column names are on {unit} {header.Number}, and what is above them is skipped. The header-row option chooses another {unit}.");
        }
    }

    /// <summary>The column names. A column without one is named by its number, or dropped if it is at the end and <paramref name="below"/> leaves it empty.</summary>
    public static string[] Names(HeadRow header, IEnumerable<HeadRow> below)
    {
        var count = below.Where(row => row.Extent <= header.Cells.Length).Select(row => row.Extent).Append(header.Extent).Max();
        return [.. header.Cells.Take(count).Select((name, index) => name.Length > 0 ? name : $"column_{index + 1}")];
    }

    private static bool LooksLikeNames(HeadRow row, int oddCellsOneIn)
    {
        // A lone cell with a comma is a title, or a line split at the wrong delimiter.
        var odd = row.Cells.Count(cell => IsNumberOrDate(cell) || cell.AsSpan().ContainsAny(NotInNames) || (row.Filled == 1 && cell.Contains(',')));
        var splitWrongly = oddCellsOneIn > 2 && row.Cells.Any(cell => cell.AsSpan().ContainsAny(NotInNames));
        return odd * oddCellsOneIn < row.Filled && !splitWrongly && !row.Cells.Any(IsEmail);
    }

    private static bool IsNumberOrDate(string cell) => !cell.AsSpan().ContainsAnyExcept(NumberOrDate) && cell.AsSpan().ContainsAnyInRange('0', '9');

    private static bool IsEmail(string cell) => cell.IndexOf('@') is > 0 and int at && cell.IndexOf('.', at) > 0 && !cell.Contains(' ');
}
