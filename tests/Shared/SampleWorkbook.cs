using System.Globalization;
using System.IO.Compression;
using System.Security;
using System.Text;

namespace MetaCapi.Tests;

/// <summary>A number with a spreadsheet's display format, such as <c>00000</c>.</summary>
internal sealed record Formatted(double Number, string Format);

/// <summary>Builds an xlsx workbook. A cell is null, a string, a number, a bool, a DateTime or <see cref="Formatted"/>.</summary>
internal sealed class SampleWorkbook
{
    private const string Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    private const string Office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    private const string Package = "http://schemas.openxmlformats.org/package/2006";
    private const string PartType = "application/vnd.openxmlformats-officedocument.spreadsheetml";
    private const int FirstCustomFormat = 164;

    private readonly List<(string Name, bool Hidden, string Xml)> _sheets = [];
    private readonly List<string> _strings = [];
    private readonly List<string> _formats = [];

    public SampleWorkbook Sheet(string name, IEnumerable<object?[]> rows, bool hidden = false)
    {
        _sheets.Add((name, hidden, string.Concat(rows.Select((row, r) => $"<row r=\"{r + 1}\">{string.Concat(row.Select((value, c) => Cell(value, c, r + 1)))}</row>"))));
        return this;
    }

    public string Save(string path)
    {
        File.WriteAllBytes(path, ToBytes());
        return path;
    }

    public byte[] ToBytes()
    {
        List<(string Name, string Kind, string Xml)> parts =
        [
            .. _sheets.Select((sheet, i) => ($"worksheets/sheet{i + 1}.xml", "worksheet", $"<worksheet xmlns=\"{Main}\"><sheetData>{sheet.Xml}</sheetData></worksheet>")),
            ("sharedStrings.xml", "sharedStrings", $"<sst xmlns=\"{Main}\">{Each(_strings, (text, _) => $"<si><t xml:space=\"preserve\">{Escape(text)}</t></si>")}</sst>"),
            ("styles.xml", "styles", Styles()),
        ];
        var sheets = Each(_sheets, (sheet, n) => $"<sheet name=\"{Escape(sheet.Name)}\" sheetId=\"{n}\" state=\"{(sheet.Hidden ? "hidden" : "visible")}\" r:id=\"r{n}\"/>");

        using var bytes = new MemoryStream();
        using (var zip = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            Add(zip, "[Content_Types].xml", $"<Types xmlns=\"{Package}/content-types\">"
                + "<Default Extension=\"rels\" ContentType=\"application/vnd.openxmlformats-package.relationships+xml\"/>"
                + $"<Override PartName=\"/xl/workbook.xml\" ContentType=\"{PartType}.sheet.main+xml\"/>"
                + $"{Each(parts, (part, _) => $"<Override PartName=\"/xl/{part.Name}\" ContentType=\"{PartType}.{part.Kind}+xml\"/>")}</Types>");
            Add(zip, "_rels/.rels", Links([("xl/workbook.xml", "officeDocument", "")]));
            Add(zip, "xl/workbook.xml", $"<workbook xmlns=\"{Main}\" xmlns:r=\"{Office}\"><sheets>{sheets}</sheets></workbook>");
            Add(zip, "xl/_rels/workbook.xml.rels", Links(parts));
            parts.ForEach(part => Add(zip, $"xl/{part.Name}", part.Xml));
        }

        return bytes.ToArray();
    }

    private static string Each<T>(IEnumerable<T> items, Func<T, int, string> write) => string.Concat(items.Select((item, i) => write(item, i + 1)));

    private static string Escape(string text) => SecurityElement.Escape(text);

    private static string Links(List<(string Name, string Kind, string Xml)> parts) =>
        $"<Relationships xmlns=\"{Package}/relationships\">{Each(parts, (part, n) => $"<Relationship Id=\"r{n}\" Type=\"{Office}/{part.Kind}\" Target=\"{part.Name}\"/>")}</Relationships>";

    private static void Add(ZipArchive zip, string name, string xml)
    {
        using var part = zip.CreateEntry(name).Open();
        part.Write(Encoding.UTF8.GetBytes(xml));
    }

    private static string Letters(int column) => (column >= 26 ? Letters((column / 26) - 1) : "") + (char)('A' + (column % 26));

    private string Styles() =>
        $"<styleSheet xmlns=\"{Main}\"><numFmts>{Each(_formats, (format, n) => $"<numFmt numFmtId=\"{FirstCustomFormat + n}\" formatCode=\"{Escape(format)}\"/>")}</numFmts>"
        + $"<cellXfs><xf numFmtId=\"0\"/>{Each(_formats, (_, n) => $"<xf numFmtId=\"{FirstCustomFormat + n}\" applyNumberFormat=\"1\"/>")}</cellXfs></styleSheet>";

    private string Cell(object? value, int column, int row)
    {
        var start = $"<c r=\"{Letters(column)}{row}\"";
        switch (value)
        {
            case null:
                return "";
            case string text:
                _strings.Add(text);
                return $"{start} t=\"s\"><v>{_strings.Count - 1}</v></c>";
            case bool flag:
                return $"{start} t=\"b\"><v>{(flag ? 1 : 0)}</v></c>";
            case DateTime clock:
                return Cell(new Formatted(clock.ToOADate(), "yyyy-mm-dd hh:mm:ss"), column, row);
            case Formatted formatted:
                if (!_formats.Contains(formatted.Format))
                {
                    _formats.Add(formatted.Format);
                }

                return string.Create(CultureInfo.InvariantCulture, $"{start} s=\"{_formats.IndexOf(formatted.Format) + 1}\"><v>{formatted.Number}</v></c>");
            default:
                return string.Create(CultureInfo.InvariantCulture, $"{start}><v>{value}</v></c>");
        }
    }
}
