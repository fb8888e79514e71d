using System.Text;
using System.Text.Json;
using MetaCapi.Jobs.Rows;
using MetaCapi.Shared;

namespace MetaCapi.Jobs.Json;

/// <summary>The columns of a JSON source: the keys that its first rows use.</summary>
internal sealed class JsonKeys
{
    private const int MostLateKeysNoted = 10;

    // Each costs a search of the columns and of its row.
    private const int MostKeysCompared = 2000;

    private readonly SourceContext _context;
    private readonly List<string> _names = [];
    private readonly List<byte[]> _utf8Names = [];
    private readonly Dictionary<string, int> _ordinals = new(StringComparer.Ordinal);
    private char[] _key = new char[128];
    private long _nameBytes;
    private int _lateKeys;
    private int _keysCompared;

    public JsonKeys(SourceContext context)
    {
        _context = context;
        Names = _names.AsReadOnly();
    }

    public IReadOnlyList<string> Names { get; }

    /// <summary>Once true, a new key is no longer a new column.</summary>
    public bool IsSettled { get; set; }

    /// <summary>The column of the reader's key, or -1. Rows mostly keep their order, so <paramref name="likely"/> is tried first.</summary>
    public int Find(ref Utf8JsonReader reader, int likely, ReadOnlySpan<byte> record, long line)
    {
        if (likely < _utf8Names.Count && reader.ValueTextEquals(_utf8Names[likely]))
        {
            return likely;
        }

        if (_key.Length < reader.ValueSpan.Length)
        {
            _key = new char[reader.ValueSpan.Length];
        }

        ReadOnlySpan<char> key = _key.AsSpan(0, reader.CopyString(_key));
        if (_ordinals.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(key, out var ordinal))
        {
            return ordinal;
        }

        if (_keysCompared < MostKeysCompared && FindOtherSpelling(key, record) is >= 0 and int twin)
        {
            return _ordinals[key.ToString()] = twin;
        }

        return IsSettled ? NoteLate(key, line) : Add(key.ToString(), line);
    }

    /// <summary>Drops the columns that a malformed row added: a lost quote can make a key of a customer's value.</summary>
    public void ForgetFrom(int ordinal)
    {
        for (var last = _names.Count - 1; last >= ordinal; last--)
        {
            _nameBytes -= _names[last].Length;
            _ordinals.Remove(_names[last]);
            _names.RemoveAt(last);
            _utf8Names.RemoveAt(last);
        }
    }

    private static bool HasKey(ReadOnlySpan<byte> record, byte[] key)
    {
        var reader = JsonRows.ReaderOf(record);
        while (reader.Read())
        {
            if (reader is { CurrentDepth: 1, TokenType: JsonTokenType.PropertyName } && reader.ValueTextEquals(key))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// The column that a new key only spells differently, as <c>doNotShare</c> does <c>do_not_share</c>, or -1. A mapping would read only one
    /// of the two. Keys that share a row are different things, and so are <c>id</c> and <c>_id</c>.
    /// </summary>
    private int FindOtherSpelling(ReadOnlySpan<char> key, ReadOnlySpan<byte> record)
    {
        _keysCompared++;
        for (var ordinal = 0; ordinal < _names.Count; ordinal++)
        {
            var name = _names[ordinal];
            if (Catalogue.Names.Match(name, key) && name.StartsWith('_') == key.StartsWith('_'))
            {
                return HasKey(record, _utf8Names[ordinal]) ? -1 : ordinal;
            }
        }

        return -1;
    }

    private int Add(string name, long line)
    {
        _nameBytes += name.Length;
        if (_names.Count == SourceLimits.Columns || _nameBytes > SourceLimits.RecordBytes)
        {
            throw _context.ErrorAt("line", line, _nameBytes > SourceLimits.RecordBytes ? "The keys are over the limit of 16 MiB." : SourceLimits.TooManyColumns);
        }

        _names.Add(name);
        _utf8Names.Add(Encoding.UTF8.GetBytes(name));
        return _ordinals[name] = _names.Count - 1;
    }

    private int NoteLate(ReadOnlySpan<char> key, long line)
    {
        if (_lateKeys < MostLateKeysNoted)
        {
            _lateKeys++;
            var name = key.ToString();
            _ordinals[name] = -1;
            var shown = name.Contains('@') ? "A key" : $"The key {SourceContext.Quote(name)}";
            _context.Note($"{shown} is not a column, because it first appears on line {line}, after the rows that settle the columns. "
                + "Only a mapping that names it reads it. For anything else, add it to the first row, as null if need be.");
        }

        return -1;
    }
}
