using System.Text;
using MetaCapi.Jobs.Rows;

namespace MetaCapi.Jobs.Text;

/// <summary>
/// The one place where bytes become text. Whatever does not fit the encoding becomes <see cref="Misfit"/>,
/// which fails its row, so that no name is hashed from the wrong letters.
/// </summary>
internal sealed class DecodedText : TextReader
{
    /// <summary>A noncharacter, which no real text holds.</summary>
    public const char Misfit = '\uFFFF';

    private const int ChunkBytes = 64 * 1024;

    private readonly Stream _stream;
    private readonly InputStream _file;
    private readonly SourceContext _context;
    private readonly byte[] _bytes = new byte[ChunkBytes];
    private readonly char[] _chars = new char[ChunkBytes + 8];
    private int _byteCount;
    private int _charStart;
    private int _charEnd;
    private bool _ended;

    // Null while the file has named no encoding and shown only ASCII.
    private Encoding? _encoding;
    private Decoder? _decoder;
    private EncodingGuess? _guess;

    /// <param name="stream">The text's bytes, unpacked. Owned from here on.</param>
    /// <param name="file">What progress is measured on.</param>
    /// <param name="context">The source.</param>
    public DecodedText(Stream stream, InputStream file, SourceContext context)
    {
        (_stream, _file, _context) = (stream, file, context);
        var chosen = context.Options.Encoding is { } name ? TextEncodings.Named(name) : null;
        _byteCount = stream.ReadAtLeast(_bytes, _bytes.Length, throwOnEndOfStream: false);
        _ended = _byteCount < _bytes.Length;
        var marked = TextEncodings.FromMark(_bytes.AsSpan(0, _byteCount));
        if ((marked ?? chosen ?? TextEncodings.FromZeros(_bytes.AsSpan(0, _byteCount))) is { } encoding)
        {
            Use(encoding);
        }

        Decode();
        _charStart = _charEnd > 0 && _chars[0] == '\uFEFF' ? 1 : 0;
        if (IsBinary(Head))
        {
            throw context.Error("The content is not text, Parquet or xlsx. If it is text, name its encoding with the encoding option.", "encoding");
        }
    }

    /// <summary>The start of the text, until reading begins.</summary>
    public ReadOnlySpan<char> Head => _chars.AsSpan(_charStart.._charEnd);

    /// <summary>Whether <see cref="Head"/> is all there is.</summary>
    public bool HeadIsAll => _ended;

    public bool IsBlank => _ended && Head.IsWhiteSpace();

    /// <summary>Whether any <see cref="Misfit"/> has been given out. Until then, rows need no search for one.</summary>
    public bool HasMisfits { get; private set; }

    public string MisfitReason => _guess == EncodingGuess.Unknown
        ? "The text is neither UTF-8 nor Windows-1252. Name its encoding with the encoding option (such as windows-1251, gbk or shift_jis), or save it as UTF-8."
        : $"Some bytes do not fit the encoding, {_encoding?.WebName ?? "utf-8"}. Correct them, or name the right one with the encoding option.";

    public double? Progress => _file.Progress;

    /// <summary>Refuses a file in an unknown code page outright, which is better than failing its rows one by one while nothing is sent yet.</summary>
    public void EnsureEncodingIsKnown()
    {
        if (_guess == EncodingGuess.Unknown)
        {
            throw _context.Error(MisfitReason, "encoding");
        }
    }

    /// <summary>The next run of text, valid until the next call; empty at the end. It never splits a surrogate pair.</summary>
    public ReadOnlySpan<char> ReadChunk()
    {
        var chunk = Fill() ? Head : [];
        _charStart = _charEnd;
        return chunk;
    }

    public override int Read(Span<char> buffer)
    {
        var count = Fill() ? Math.Min(buffer.Length, _charEnd - _charStart) : 0;
        _chars.AsSpan(_charStart, count).CopyTo(buffer);
        _charStart += count;
        return count;
    }

    public override int Read(char[] buffer, int index, int count) => Read(buffer.AsSpan(index, count));

    public override int Read() => Fill() ? _chars[_charStart++] : -1;

    public override int Peek() => Fill() ? _chars[_charStart] : -1;

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            _stream.Dispose();
        }

        base.Dispose(disposing);
    }

    // Zeros do not count, because fixed-width exports pad with them.
    private static bool IsBinary(ReadOnlySpan<char> head)
    {
        var start = head[..Math.Min(head.Length, 1024)];
        var controls = 0;
        foreach (var character in start)
        {
            controls += character is (> '\x01' and < '\t') or (> '\r' and < '\x1A') ? 1 : 0;
        }

        return controls > 4 && controls * 32 > start.Length;
    }

    private bool Fill()
    {
        while (_charStart == _charEnd && !_ended)
        {
            var count = _stream.Read(_bytes.AsSpan(_byteCount));
            _byteCount += count;
            _ended = count == 0;
            Decode();
        }

        return _charStart < _charEnd;
    }

    private void Decode()
    {
        var bytes = _bytes.AsSpan(0, _byteCount);
        if (!_ended && (_decoder is null || _guess == EncodingGuess.Windows1252))
        {
            // A guess judges whole words, so the last one waits for its rest.
            var wordsEnd = bytes.LastIndexOfAnyInRange((byte)0, (byte)'@') + 1;
            bytes = wordsEnd > 0 || _byteCount < _bytes.Length ? bytes[..wordsEnd] : bytes;
        }

        _charStart = 0;
        if (_decoder is not null || Ascii.ToUtf16(bytes, _chars, out _charEnd) != System.Buffers.OperationStatus.Done)
        {
            _charEnd = (_decoder ?? Guess(bytes)).GetChars(bytes, _chars, flush: _ended);
            if (_guess == EncodingGuess.Windows1252)
            {
                Windows1252.MarkMisfits(bytes, _chars);
            }

            HasMisfits = HasMisfits || Head.Contains(Misfit);
        }

        _bytes.AsSpan(bytes.Length.._byteCount).CopyTo(_bytes);
        _byteCount -= bytes.Length;
    }

    private Decoder Guess(ReadOnlySpan<byte> bytes)
    {
        _guess = Windows1252.Guess(bytes);
        if (_guess == EncodingGuess.Windows1252)
        {
            _context.Note("Read as Windows-1252, since it is not UTF-8. If it has another code page, name it with the encoding option.");
        }

        return Use(_guess switch
        {
            EncodingGuess.Utf8 => Encoding.UTF8,
            EncodingGuess.Windows1252 => TextEncodings.Named("windows-1252"),
            _ => Encoding.ASCII,
        });
    }

    private Decoder Use(Encoding encoding)
    {
        _encoding = (Encoding)encoding.Clone();
        _encoding.DecoderFallback = new DecoderReplacementFallback(Misfit.ToString());
        return _decoder = _encoding.GetDecoder();
    }
}
