using System.Text;
using MetaCapi.Etl;
using static System.Buffers.Binary.BinaryPrimitives;

namespace MetaCapi.Postgres;

/// <summary>Turns a batch from <see cref="RowPacker"/> into a block. The values are in PostgreSQL's binary format.</summary>
internal sealed class RowUnpacker(IReadOnlyList<QueryColumn> columns, string encoding)
{
    /// <summary>Times count microseconds from here, and dates count days.</summary>
    private static readonly DateTime Epoch = new(2000, 1, 1);
    private static readonly UnreadableValue OutOfRange = new("it is not within the years 1 to 9999");
    private static readonly UnreadableValue NotText = new("its bytes do not fit the connection's encoding");

    private readonly SourceColumn[] _declared = [.. columns.Select(column => column.Declared)];
    private readonly Encoding _encoding = encoding == "UTF8"
        ? new UTF8Encoding(encoderShouldEmitUTF8Identifier: false, throwOnInvalidBytes: true)
        : Encoding.GetEncoding(encoding, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback);

    public RowBlock Unpack(ReadOnlySpan<byte> batch)
    {
        var block = new RowBlock(_declared);
        var values = new object?[_declared.Length];
        while (!batch.IsEmpty)
        {
            batch = batch[1..];
            for (var ordinal = 0; ordinal < values.Length; ordinal++)
            {
                var length = ReadInt32BigEndian(batch);
                values[ordinal] = length < 0 ? null : ValueOf(batch.Slice(sizeof(int), length), columns[ordinal]);
                batch = batch[(sizeof(int) + Math.Max(length, 0))..];
            }

            block.Add(values.AsSpan());
        }

        return block;
    }

    // The largest and smallest counts stand for infinity, which is taken for no time at all.
    private static object? DateOf(int days)
    {
        if (days is int.MinValue or int.MaxValue)
        {
            return null;
        }

        var day = (long)DateOnly.FromDateTime(Epoch).DayNumber + days;
        return day >= 0 && day <= DateOnly.MaxValue.DayNumber ? DateOnly.FromDayNumber((int)day) : OutOfRange;
    }

    private static object? TimeOf(long microseconds, bool isInstant)
    {
        if (microseconds is long.MinValue or long.MaxValue)
        {
            return null;
        }

        var ticks = Epoch.Ticks + ((Int128)microseconds * TimeSpan.TicksPerMicrosecond);
        if (ticks < 0 || ticks > DateTime.MaxValue.Ticks)
        {
            return OutOfRange;
        }

        return isInstant ? new DateTimeOffset((long)ticks, TimeSpan.Zero) : (object)new DateTime((long)ticks);
    }

    private object? ValueOf(ReadOnlySpan<byte> bytes, QueryColumn column) => column.Declared.Type switch
    {
        ColumnType.Boolean => bytes[0] != 0,
        ColumnType.WholeNumber => ReadInt64BigEndian(bytes),
        ColumnType.Number when column.ServerType == "float4" => ReadSingleBigEndian(bytes),
        ColumnType.Number when column.ServerType == "float8" => ReadDoubleBigEndian(bytes),
        ColumnType.Date => DateOf(ReadInt32BigEndian(bytes)),
        ColumnType.Instant or ColumnType.LocalTime => TimeOf(ReadInt64BigEndian(bytes), column.Declared.Type == ColumnType.Instant),
        _ => TextOf(bytes),
    };

    private object TextOf(ReadOnlySpan<byte> bytes)
    {
        try
        {
            return _encoding.GetString(bytes);
        }
        catch (DecoderFallbackException)
        {
            return NotText;
        }
    }
}
