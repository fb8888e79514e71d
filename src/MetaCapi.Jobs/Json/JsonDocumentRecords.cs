using System.Buffers;
using MetaCapi.Etl;
using MetaCapi.Jobs.Rows;
using MetaCapi.Shared;

namespace MetaCapi.Jobs.Json;

/// <summary>The records of a JSON document: the items of an array, alone or wrapped in an object, or objects one after another.</summary>
internal sealed class JsonDocumentRecords : IJsonRecords
{
    private const string CutShort = "The JSON ends before it is complete. Copy or export the file again.";

    private static readonly SearchValues<byte> InString = SearchValues.Create("\"\\\n"u8);
    private static readonly SearchValues<byte> InContainer = SearchValues.Create("\"{}[]"u8);
    private static readonly SearchValues<byte> AtTop = SearchValues.Create("\"{}[],"u8);

    private readonly Utf8Window _window;
    private readonly SourceContext _context;
    private bool _inArray;
    private bool _inWrapper;

    public JsonDocumentRecords(Utf8Window window, SourceContext context)
    {
        (_window, _context) = (window, context);
        if (window.SkipWhiteSpace() == '{' && JsonWrapper.FindRows(window, context) is { } arrayStart)
        {
            window.Take(arrayStart + 1);
            _inArray = _inWrapper = true;
        }
    }

    public bool TryRead(out ReadOnlyMemory<byte> record, out long line)
    {
        while (true)
        {
            var next = _window.SkipWhiteSpace();
            line = _window.Line;
            record = default;
            switch (next)
            {
                case -1:
                    return _inArray ? throw Error(CutShort) : false;
                case ',':
                    _window.Take(1);
                    break;
                case '[' when !_inArray:
                    _window.Take(1);
                    _inArray = true;
                    break;
                case ']' when _inArray:
                    _window.Take(1);
                    _inArray = false;
                    SkipRestOfWrapper();
                    break;
                case '/':
                    throw Error("JSON has no comments. Remove this one.");
                case '{':
                case not '}' when _inArray:
                    record = _window.Take(MeasureValue());
                    return true;
                default:
                    throw _context.ErrorAt(
                        "line", line, "A JSON object or array should start here. If the file is not JSON, name its kind with the format option.", "format");
            }
        }
    }

    private void SkipRestOfWrapper()
    {
        if (!_inWrapper)
        {
            return;
        }

        _inWrapper = false;
        for (int next; (next = _window.SkipWhiteSpace()) != '}';)
        {
            var line = _window.Line;
            var length = next switch
            {
                -1 => throw Error(CutShort),
                ']' => throw Error("A bracket closes nothing."),
                ',' or ':' => 1,
                _ => MeasureValue(),
            };
            if (JsonWrapper.IsArrayOfObjects(_window.Take(length).Span) && _context.Options.Sheet is null)
            {
                _context.Note($"Another array, on line {line}, is not read. The sheet option chooses an array by its key.");
            }
        }

        _window.Take(1);
        if (_window.SkipWhiteSpace() >= 0)
        {
            throw _context.ErrorAt("line", _window.Line, "More follows the object that holds the rows. If each line is a row, set the format option to jsonl.", "format");
        }
    }

    /// <summary>The length of the value at the window's start, by its quotes and brackets alone.</summary>
    private int MeasureValue()
    {
        var position = 0;
        var depth = 0;
        ulong objectLevels = 0;
        var inString = false;
        while (true)
        {
            var data = _window.Data;
            var gap = position < data.Length ? data[position..].IndexOfAny(inString ? InString : depth > 0 ? InContainer : AtTop) : -1;
            if (gap < 0)
            {
                position = Math.Max(position, data.Length);
                if (!_window.Extend())
                {
                    throw Error(CutShort);
                }

                continue;
            }

            position += gap + 1;
            var found = data[position - 1];
            switch (found)
            {
                case (byte)'\\':
                    position++;
                    continue;
                case (byte)'\n':
                    throw Error("A string in the record that starts here is not closed on its line, so the rows after it cannot be told apart.");
                case (byte)'"':
                    inString = !inString;
                    break;
                case (byte)'{' or (byte)'[':
                    objectLevels = (objectLevels << 1) | (found == '{' ? 1UL : 0);
                    depth = depth < SourceLimits.JsonDepth ? depth + 1 : throw Error(SourceLimits.TooDeep);
                    break;
                case var _ when depth == 0:
                    return position - 1;
                case var _ when (found == '}') != ((objectLevels & 1) == 1):
                    throw Error("The brackets of the record that starts here do not match, so the rows after it cannot be told apart.");
                default:
                    objectLevels >>= 1;
                    depth--;
                    break;
            }

            if (depth == 0 && !inString)
            {
                return position;
            }
        }
    }

    private SourceException Error(string cause) => _context.ErrorAt("line", _window.Line, cause);
}
