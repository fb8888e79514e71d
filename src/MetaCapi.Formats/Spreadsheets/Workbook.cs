using System.Globalization;
using System.Text;
using ExcelDataReader;
using MetaCapi.Etl;

namespace MetaCapi.Formats;

/// <summary>Opens an xlsx workbook and chooses the sheet and its header.</summary>
internal sealed class Workbook(NamedSource context, string? sheetOption, int? headerOption)
{
    public const string Damaged = "It is not an xlsx workbook, or it is cut short or damaged. Save or copy it again.";

    /// <summary>A reader that stands before the chosen sheet's first row, and that sheet's column names with the row that they are on.</summary>
    public (IExcelDataReader Reader, string[] Names, long NamesRow) Open(Stream stream)
    {
        try
        {
            WorkbookLimits.Check(stream, context);
            stream.Position = 0;

            // ExcelDataReader asks for Windows-1252 whatever the file.
            Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
            var reader = ExcelReaderFactory.CreateOpenXmlReader(stream);
            var sheet = Choose(ReadHeads(reader));
            var header = FindHeader(sheet);
            reader.Reset();
            for (var i = 1; i < sheet.Number; i++)
            {
                reader.NextResult();
            }

            return (reader, Header.Names(header, sheet.Head.Where(row => row.Number > header.Number)), header.Number);
        }
        catch (Exception exception) when (IsDamage(exception))
        {
            throw context.Error(Damaged);
        }
        finally
        {
            SharedPool.ClearAfterUnpacking();
        }
    }

    /// <summary>The parser meets a malformed part with whatever exception comes first, and its message may quote a cell.</summary>
    public static bool IsDamage(Exception exception) => exception is not (SourceException or OutOfMemoryException);

    private List<Sheet> ReadHeads(IExcelDataReader reader)
    {
        var sheets = new List<Sheet>();
        do
        {
            if (reader.FieldCount > SourceLimits.Columns || reader.RowCount > SourceLimits.RecordBytes)
            {
                throw context.Error("A sheet is over the limit of 16,384 columns or 16,777,216 rows.");
            }

            var head = new List<HeadRow>();
            for (long number = 1; head.Count < Header.HeadRows && reader.FieldCount > 0 && reader.Read(); number++)
            {
                if (number >= (headerOption ?? 1) && SheetValue.HasAny(reader, reader.FieldCount))
                {
                    head.Add(new HeadRow(number, [.. Enumerable.Range(0, reader.FieldCount).Select(column => HeadText(reader, column))]));
                }
            }

            sheets.Add(new Sheet(sheets.Count + 1, reader.Name, reader.VisibleState is null or "visible", head));
        }
        while (reader.NextResult());

        return sheets;
    }

    private static string HeadText(IExcelDataReader reader, int column) =>
        SheetValue.ToText(SheetValue.Read(reader, column)) is var text && text.Length > 1024 ? text[..1024] : text;

    private Sheet Choose(List<Sheet> sheets)
    {
        if (sheetOption is { } wanted)
        {
            return sheets.Find(sheet => string.Equals(sheet.Name.Trim(), wanted.Trim(), StringComparison.OrdinalIgnoreCase))
                ?? sheets.Find(sheet => sheet.Number.ToString(CultureInfo.InvariantCulture) == wanted)
                ?? throw context.Error($"There is no sheet {NamedSource.Quote(wanted)}. The sheet option can name {NamesOf(sheets)}.", "sheet");
        }

        var filled = sheets.FindAll(sheet => sheet.IsVisible && sheet.Head.Count > 0);
        if (filled.Count == 0)
        {
            return headerOption is not null
                ? sheets[0]
                : throw context.Error("No visible sheet holds anything. The sheet option can name a hidden one.", "sheet");
        }

        // A cover sheet is a few lines of text, or labels with their values.
        var chosen = filled.Find(sheet => sheet.Head.Count > 1 && sheet.Head[Header.Find(sheet.Head).Index].Filled > 2)
            ?? filled.MaxBy(sheet => Header.Find(sheet.Head).Score)!;
        if (filled.Count > 1)
        {
            var others = NamesOf(filled.Where(sheet => sheet != chosen));
            context.Note($"Read the sheet {NamedSource.Quote(chosen.Name)}, and not {others}. The sheet option chooses another.");
        }

        return chosen;
    }

    private HeadRow FindHeader(Sheet sheet)
    {
        if (headerOption is { } chosen)
        {
            return sheet.Head.Find(row => row.Number == chosen)
                ?? throw context.ErrorAt("row", chosen, "The header-row option names a row that is empty or past the end.", "header-row");
        }

        if (sheet.Head.Count == 0)
        {
            throw context.Error($"The sheet {NamedSource.Quote(sheet.Name)} is empty. The sheet option chooses another.", "sheet");
        }

        var index = Header.Find(sheet.Head).Index;
        Header.Confirm(sheet.Head, index, "row", context);
        return sheet.Head[index];
    }

    private static string NamesOf(IEnumerable<Sheet> sheets) => NamedSource.Quote([.. sheets.Select(sheet => sheet.Name)]);

    private sealed record Sheet(int Number, string Name, bool IsVisible, List<HeadRow> Head);
}
