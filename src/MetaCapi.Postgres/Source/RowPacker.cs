using System.Buffers;
using System.Buffers.Binary;
using Npgsql;

namespace MetaCapi.Postgres;

/// <summary>
/// Copies rows into batches as the server sent them, which <see cref="RowUnpacker"/> reads. A row is a zero byte and, for each value,
/// its length (-1 for NULL) and its bytes. Npgsql's own conversions would leave customers' values in the shared array pool.
/// </summary>
/// <param name="reader">Opened for sequential access.</param>
/// <param name="watch">Told of all that arrives.</param>
internal sealed class RowPacker(NpgsqlDataReader reader, SilenceWatch watch)
{
    /// <summary>The limit that a job has for any record.</summary>
    public const int MostRowBytes = 16 * 1024 * 1024;

    private const int BatchRows = 256;
    private const int BatchBytes = 256 * 1024;

    private readonly ArrayBufferWriter<byte> _batch = new();
    private int _bytesOfWholeRows;
    private int _rowsInBatch;

    public long RowsRead { get; private set; }

    public bool HasRows => _rowsInBatch > 0;

    /// <returns>Whether the batch is full. If not, the result has ended.</returns>
    public async Task<bool> FillAsync(CancellationToken cancellationToken)
    {
        while (_rowsInBatch < BatchRows && _bytesOfWholeRows < BatchBytes)
        {
            if (!await reader.ReadAsync(cancellationToken).ConfigureAwait(false))
            {
                return false;
            }

            watch.Heard();
            await CopyRowAsync(cancellationToken).ConfigureAwait(false);
            _bytesOfWholeRows = _batch.WrittenCount;
            _rowsInBatch++;
            RowsRead++;
        }

        return true;
    }

    /// <summary>The whole rows since the last call, also after a failure in the middle of one.</summary>
    public byte[] TakeBatch()
    {
        var rows = _batch.WrittenSpan[.._bytesOfWholeRows].ToArray();
        _batch.ResetWrittenCount();
        (_bytesOfWholeRows, _rowsInBatch) = (0, 0);
        return rows;
    }

    private async ValueTask CopyRowAsync(CancellationToken cancellationToken)
    {
        _batch.Write<byte>([0]);
        long rowBytes = 0;
        for (var ordinal = 0; ordinal < reader.FieldCount; ordinal++)
        {
            if (await reader.IsDBNullAsync(ordinal, cancellationToken).ConfigureAwait(false))
            {
                WriteLength(-1);
                continue;
            }

            using var value = await reader.GetStreamAsync(ordinal, cancellationToken).ConfigureAwait(false);
            if ((rowBytes += value.Length) > MostRowBytes)
            {
                throw PostgresErrors.ErrorAfter(RowsRead, "A record is over the limit of 16 MiB. Leave the large column out of the query.");
            }

            WriteLength((int)value.Length);
            for (var left = (int)value.Length; left > 0;)
            {
                var count = await value.ReadAtLeastAsync(_batch.GetMemory(left)[..left], 1, cancellationToken: cancellationToken).ConfigureAwait(false);
                _batch.Advance(count);
                left -= count;
                watch.Heard();
            }
        }
    }

    private void WriteLength(int length)
    {
        BinaryPrimitives.WriteInt32BigEndian(_batch.GetSpan(sizeof(int)), length);
        _batch.Advance(sizeof(int));
    }
}
