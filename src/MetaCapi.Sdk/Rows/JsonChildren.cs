using System.Text.Json;
using MetaCapi.Catalogue;

namespace MetaCapi;

/// <summary>Walks the members of a JSON object or the items of a JSON array.</summary>
internal ref struct JsonChildren
{
    private readonly Cell _parent;
    private readonly Scratch _scratch;
    private Utf8JsonReader _reader;

    public JsonChildren(Cell parent, Scratch scratch)
    {
        _parent = parent;
        _scratch = scratch;
        _reader = new Utf8JsonReader(parent.Json, new JsonReaderOptions
        {
            MaxDepth = Limits.JsonDepth,

            // A caller's JsonDocument may have been parsed with these.
            AllowTrailingCommas = true,
            CommentHandling = JsonCommentHandling.Skip,
        });
    }

    /// <summary>The member's name; empty in an array.</summary>
    public ReadOnlySpan<char> Name { get; private set; }

    /// <summary>The child as it stands in the JSON.</summary>
    public Cell Raw { get; private set; }

    public readonly Cell Value => JsonCells.Unwrap(Raw, _scratch);

    public bool MoveNext()
    {
        if (Raw.Kind == CellKind.Failed)
        {
            return false;
        }

        try
        {
            return Advance();
        }
        catch (JsonException)
        {
            Raw = Cell.Failed(ErrorCode.InvalidJson, "its JSON is malformed, or nested deeper than the limit of 64 levels");
            return true;
        }
    }

    private bool Advance()
    {
        if (_reader.TokenType == JsonTokenType.None)
        {
            _reader.Read();
        }

        if (!_reader.Read() || _reader.TokenType is JsonTokenType.EndObject or JsonTokenType.EndArray)
        {
            return false;
        }

        if (_reader.TokenType == JsonTokenType.PropertyName)
        {
            Name = _scratch.Keep(JsonCells.Unescape(_reader.ValueSpan, _scratch.Reserve(_reader.ValueSpan.Length)));
            _reader.Read();
        }

        var start = (int)_reader.TokenStartIndex;
        _reader.Skip();
        Raw = Cell.FromJson(_parent.Json[start..(int)_reader.BytesConsumed], _parent.Spelling);
        return true;
    }
}
