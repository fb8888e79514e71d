using System.Collections;
using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace MetaCapi;

#pragma warning disable CS1591 // The conversions say it all: each wraps its value, and null is missing.
public readonly ref partial struct Cell
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static implicit operator Cell(string? value) => FromText(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static implicit operator Cell(ReadOnlySpan<char> value) => FromText(value);

    public static implicit operator Cell(bool value) => new(CellKind.Boolean, value ? 1 : 0);

    public static implicit operator Cell(bool? value) => value.HasValue ? value.GetValueOrDefault() : default(Cell);

    public static implicit operator Cell(int value) => new(CellKind.Integer, value);

    public static implicit operator Cell(int? value) => value.HasValue ? value.GetValueOrDefault() : default(Cell);

    public static implicit operator Cell(uint value) => new(CellKind.Integer, value);

    public static implicit operator Cell(uint? value) => value.HasValue ? value.GetValueOrDefault() : default(Cell);

    public static implicit operator Cell(long value) => new(CellKind.Integer, value);

    public static implicit operator Cell(long? value) => value.HasValue ? value.GetValueOrDefault() : default(Cell);

    public static implicit operator Cell(ulong value) => value <= long.MaxValue ? (Cell)(long)value : (Cell)(decimal)value;

    public static implicit operator Cell(ulong? value) => value.HasValue ? value.GetValueOrDefault() : default(Cell);

    public static implicit operator Cell(decimal value) => FromDecimal(value);

    public static implicit operator Cell(decimal? value) => value.HasValue ? value.GetValueOrDefault() : default(Cell);

    public static implicit operator Cell(double value) => FromFloat(value, exactBelow: 1L << 53);

    public static implicit operator Cell(double? value) => value.HasValue ? value.GetValueOrDefault() : default(Cell);

    public static implicit operator Cell(float value) => FromFloat(value, exactBelow: 1L << 24);

    public static implicit operator Cell(float? value) => value.HasValue ? value.GetValueOrDefault() : default(Cell);

    public static implicit operator Cell(DateTime value) => value.Kind == DateTimeKind.Unspecified
        ? new Cell(CellKind.LocalTime, value.Ticks)
        : new Cell(CellKind.Instant, value.Ticks, extra: value.Kind == DateTimeKind.Utc ? (short)0 : (short)TimeZoneInfo.Local.GetUtcOffset(value).TotalMinutes);

    public static implicit operator Cell(DateTime? value) => value.HasValue ? value.GetValueOrDefault() : default(Cell);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static implicit operator Cell(DateTimeOffset value) => new(CellKind.Instant, value.Ticks, extra: (short)value.TotalOffsetMinutes);

    public static implicit operator Cell(DateTimeOffset? value) => value.HasValue ? value.GetValueOrDefault() : default(Cell);

    public static implicit operator Cell(DateOnly value) => new(CellKind.Date, value.DayNumber * TimeSpan.TicksPerDay);

    public static implicit operator Cell(DateOnly? value) => value.HasValue ? value.GetValueOrDefault() : default(Cell);

    public static implicit operator Cell(JsonElement value) => value.ValueKind == JsonValueKind.Undefined ? default : FromJson(JsonMarshal.GetRawUtf8Value(value));

    public static implicit operator Cell(JsonElement? value) => value.HasValue ? value.GetValueOrDefault() : default(Cell);
#pragma warning restore CS1591

    /// <summary>A cell for a value from a data reader or a dictionary. Lists and dictionaries become JSON.</summary>
    public static Cell FromObject(object? value) => value switch
    {
        null or DBNull => default(Cell),
        string text => text,
        bool flag => flag,
        long number => number,
        int or uint or short or ushort or byte or sbyte => Convert.ToInt64(value, CultureInfo.InvariantCulture),
        ulong number => number,
        decimal number => number,
        double number => number,
        float number => number,
        DateTime time => time,
        DateTimeOffset time => time,
        DateOnly date => date,
        TimeOnly time => time.ToString(CellText.TimeOfDay, CultureInfo.InvariantCulture),
        JsonElement json => json,
        JsonDocument json => json.RootElement,
        byte[] bytes => Convert.ToHexStringLower(bytes),
        Uri uri => uri.OriginalString,
        JsonNode or IEnumerable => ObjectJson.ToCell(value),
        Etl.UnreadableValue unreadable => Unreadable(ErrorCode.UnreadableRow, unreadable.Reason),
        char letter => letter.ToString(),
        Enum constant => new Cell(CellKind.Text, constant.ToString(), extra: (short)CellTag.FlagNames),
        IFormattable formattable => formattable.ToString(null, CultureInfo.InvariantCulture),
        _ => Failed(ErrorCode.UnreadableRow, $"a value of type {value.GetType().Name} cannot be read; give text, a number, a date, a list or a dictionary"),
    };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Cell FromDecimal(decimal value)
    {
        var bits = default(InlineArray4<int>);
        decimal.GetBits(value, bits);
        return new Cell(CellKind.Decimal, (uint)bits[0] | ((long)bits[1] << 32), bits[2], (short)(bits[3] >> 16));
    }

    // Through the shortest text that reads back alike, since a cast would round to 15 digits and corrupt long ids.
    private static Cell FromFloat<T>(T value, long exactBelow)
        where T : IFloatingPoint<T>
    {
        if (!T.IsFinite(value))
        {
            return Unreadable(ErrorCode.NotANumber, "it is not a finite number");
        }

        if (T.Abs(value) >= T.CreateTruncating(exactBelow))
        {
            return Unreadable(ErrorCode.RoundedNumber, "it is a floating-point number too large to be exact; read it as text or an integer");
        }

        Span<char> text = stackalloc char[32];
        value.TryFormat(text, out var length, default, CultureInfo.InvariantCulture);
        return decimal.Parse(text[..length], NumberStyles.Float, CultureInfo.InvariantCulture);
    }
}
