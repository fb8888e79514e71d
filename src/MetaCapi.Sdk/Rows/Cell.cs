using System.ComponentModel;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text.Json;
using MetaCapi.Normalization;

namespace MetaCapi;

/// <summary>One value of a row, of any type, without boxing. The default cell is missing, and so is blank text.</summary>
public readonly ref partial struct Cell
{
    // Text, or the reason of a failure, or the UTF-8 of JSON.
    private readonly ref byte _data;

    // An integer, a boolean, clock ticks, or the low bits of a decimal whose high bits are in _length.
    private readonly long _number;
    private readonly int _length;

    // An offset in minutes, a decimal's scale and sign, a tag, or the code of a failure.
    private readonly short _extra;

    private Cell(CellKind kind, long number, int high = 0, short extra = 0) => (Kind, _number, _length, _extra) = (kind, number, high, extra);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal Cell(CellKind kind, ReadOnlySpan<char> text, Spelling spelling = Spelling.None, short extra = 0)
    {
        _data = ref Unsafe.As<char, byte>(ref MemoryMarshal.GetReference(text));
        _length = text.Length;
        _extra = extra;
        Kind = kind;
        Spelling = spelling;
    }

    private Cell(ReadOnlySpan<byte> json, Spelling spelling)
    {
        _data = ref MemoryMarshal.GetReference(json);
        _length = json.Length;
        Kind = CellKind.Json;
        Spelling = spelling;
    }

    /// <summary>Whether the cell is null, empty or blank.</summary>
    public bool IsMissing => Kind <= CellKind.Unusable;

    /// <summary>Whether the cell is a JSON array.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public bool IsList => Kind == CellKind.Json && Json[0] == '[';

    /// <summary>How the cell's column writes dates and amounts.</summary>
    public Spelling Spelling { get; }

    internal CellKind Kind { get; }

    /// <summary>Whether steps run on the cell; any other passes through them.</summary>
    internal bool HasValue => Kind >= CellKind.Text;

    internal bool IsObject => Kind == CellKind.Json && Json[0] == '{';

    internal CellTag Tag => Kind is CellKind.Text or CellKind.Integer ? (CellTag)_extra : CellTag.None;

    internal bool IsNumberText => Tag == CellTag.NumberText;

    /// <summary>Why a cell is unusable, unreadable or failed. Its text is the reason.</summary>
    internal ErrorCode Code => (ErrorCode)_extra;

    /// <summary>The tag or code of a cell that is text or less, which a copy of it must keep.</summary>
    internal byte TagOrCode => (byte)_extra;

    internal ReadOnlySpan<char> Text => MemoryMarshal.CreateReadOnlySpan(ref Unsafe.As<byte, char>(ref _data), _length);

    internal ReadOnlySpan<byte> Json => MemoryMarshal.CreateReadOnlySpan(ref _data, _length);

    internal long Integer => _number;

    internal decimal Decimal => new((int)_number, (int)(_number >> 32), _length, _extra < 0, (byte)_extra);

    /// <summary>The value of an integer or a decimal.</summary>
    internal decimal Number => Kind == CellKind.Integer ? Integer : Decimal;

    internal bool IsNegative => (Kind == CellKind.Integer && _number < 0) || (Kind == CellKind.Decimal && _extra < 0 && Decimal != 0);

    internal DateTime Clock => new(_number);

    internal TimeSpan Offset => TimeSpan.FromMinutes(_extra);

    /// <summary>A cell that points at <paramref name="text"/>, without copying it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Cell FromText(ReadOnlySpan<char> text, Spelling spelling = Spelling.None) =>
        new(!text.IsEmpty && (text[0] is > ' ' and <= '~' || !IsBlank(text)) ? CellKind.Text : CellKind.Missing, text, spelling);

    /// <summary>A cell that points at one valid JSON value, without copying it. This is how nested values travel.</summary>
    public static Cell FromJson(ReadOnlySpan<byte> utf8Json, Spelling spelling = Spelling.None)
    {
        var json = utf8Json.Trim(" \t\r\n"u8);
        return json.IsEmpty || json[0] == 'n' || (json[0] == '"' && json[1..].TrimStart((byte)' ').Length <= 1) ? default : new Cell(json, spelling);
    }

    /// <summary>The value as null, a string, long, decimal, bool, DateTime, DateTimeOffset or, when nested, a JsonElement.</summary>
    public object? ToObject() => Kind switch
    {
        CellKind.Text or CellKind.Digest => Text.ToString(),
        CellKind.Integer => _number,
        CellKind.Decimal => Decimal,
        CellKind.Boolean => _number != 0,
        CellKind.Instant => new DateTimeOffset(Clock, Offset),
        CellKind.LocalTime or CellKind.Date => Clock,
        CellKind.Json => IsList || IsObject ? JsonElement.Parse(Json) : JsonCells.Unwrap(this, new Scratch()).ToObject(),
        _ => null,
    };

    /// <summary>A decimal's digits and how many follow its point, without making the decimal. False if it is negative or past 64 bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal bool TryGetUnscaled(out ulong unscaled, out int scale)
    {
        (unscaled, scale) = ((ulong)_number, _extra);
        return _length == 0 && scale >= 0;
    }

    internal static Cell Failed(ErrorCode code, ReadOnlySpan<char> reason) => new(CellKind.Failed, reason, extra: (short)code);

    internal static Cell Unreadable(ErrorCode code, string reason) => new(CellKind.Unreadable, reason, extra: (short)code);

    internal static Cell Unusable(ErrorCode code = ErrorCode.UnusableValue) => new(CellKind.Unusable, "", extra: (short)code);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Cell Epoch(long time, CellTag tag) => new(CellKind.Integer, time, extra: (short)tag);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool IsBlank(ReadOnlySpan<char> text) => UnicodeText.Trim(text).IsEmpty;
}
