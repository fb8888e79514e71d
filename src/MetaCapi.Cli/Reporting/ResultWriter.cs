using System.Buffers;
using System.Text;
using System.Text.Json;
using MetaCapi.Catalogue;

namespace MetaCapi.Cli;

internal enum ResultFormat
{
    Table,
    Jsonl,
    Csv,
}

/// <summary>Writes one row for each batch to standard output. With several pixels, a last column names the batch's.</summary>
internal sealed class ResultWriter(StandardOutput output, ResultFormat format, bool namesPixel)
{
    private static readonly string[] Columns = ["status", "events_received", "events_failed", "fbtrace_id", "error_message", "pixel_id"];

    private bool _hasHeader;

    public void Write(BatchResult result)
    {
        if (format == ResultFormat.Jsonl)
        {
            WriteJson(result);
            return;
        }

        WriteHeader();
        WriteRow([Words.Lower(result.Status), $"{result.EventsReceived}", $"{result.EventsFailed}", result.FbTraceId ?? "", result.ErrorMessage ?? "", result.PixelId]);
    }

    /// <summary>CSV has its header even when there was no batch.</summary>
    public void Finish()
    {
        if (format == ResultFormat.Csv)
        {
            WriteHeader();
        }
    }

    /// <summary>A spreadsheet runs a cell that starts like a formula, and some of these cells are a server's words.</summary>
    private static string CsvCell(string text)
    {
        text = text.TrimStart() is ['=' or '+' or '-' or '@' or '＝' or '＋' or '－' or '＠', ..] ? "'" + text : text;
        return text.AsSpan().ContainsAny(",;\"") ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }

    private void WriteHeader()
    {
        if (!_hasHeader)
        {
            _hasHeader = true;
            WriteRow(Columns);
        }
    }

    private void WriteRow(string[] values)
    {
        var cells = Array.ConvertAll(values, Names.Printable);
        if (format == ResultFormat.Csv)
        {
            WriteLine(string.Join(',', cells.Take(namesPixel ? 6 : 5).Select(CsvCell)));
            return;
        }

        // The message is of any length, so it stands last. On a terminal the summary has all of it.
        var line = $"{(namesPixel ? $"{cells[5],-16}  " : "")}{cells[0],-7}  {cells[1],15}  {cells[2],13}  {cells[3],-23}  ";
        var room = output.IsTerminal ? Math.Max(TerminalWidth.Read() - line.Length, Columns[4].Length) : int.MaxValue;
        WriteLine((line + (cells[4].Length > room ? cells[4][..(room - 1)] + "…" : cells[4])).TrimEnd());
    }

    private void WriteLine(string line) => output.WriteReport(Encoding.UTF8.GetBytes(line + "\n"));

    private void WriteJson(BatchResult result)
    {
        var line = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(line))
        {
            json.WriteStartObject();
            json.WriteString(Columns[0], Words.Lower(result.Status));
            json.WriteNumber(Columns[1], result.EventsReceived);
            json.WriteNumber(Columns[2], result.EventsFailed);
            json.WriteString(Columns[3], result.FbTraceId);
            json.WriteString(Columns[4], result.ErrorMessage);
            if (namesPixel)
            {
                json.WriteString(Columns[5], result.PixelId);
            }

            json.WriteEndObject();
        }

        line.Write("\n"u8);
        output.WriteReport(line.WrittenSpan);
    }
}
