using System.Data.Common;
using System.Runtime.CompilerServices;

namespace MetaCapi;

/// <summary>Lets a data reader be sent as a sequence of rows.</summary>
public static class DataReaderRows
{
    /// <summary>Yields the reader itself, once at each row of its current result. The caller still owns the reader.</summary>
    public static async IAsyncEnumerable<DbDataReader> AsRows(this DbDataReader reader, [EnumeratorCancellation] CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(reader);
        while (await reader.ReadAsync(cancellationToken).ConfigureAwait(false))
        {
            yield return reader;
        }
    }
}
