using System.Globalization;
using System.Text;
using MetaCapi.Jobs.Rows;

namespace MetaCapi.Etl.Sql;

/// <summary>A cell as text that SQL hands on unread: a letter each for its kind, its spelling and its tag or code, and then its value.</summary>
internal static class CarriedCell
{
    private const char Zero = '0';
    private const int HeaderLength = 3;

    /// <summary>Null for a missing cell. JSON scalars must be unwrapped.</summary>
    public static string? Encode(Cell cell, Scratch scratch)
    {
        if (cell.IsMissing)
        {
            return null;
        }

        var isText = cell.Kind <= CellKind.Text;
        ReadOnlySpan<char> header = [(char)(Zero + (int)cell.Kind), (char)(Zero + (int)cell.Spelling), (char)(Zero + (isText ? cell.TagOrCode : 0))];
        return string.Concat(header, cell.Kind switch
        {
            CellKind.Json => Encoding.UTF8.GetString(cell.Json),
            CellKind.Decimal => cell.Decimal.ToString(CultureInfo.InvariantCulture),
            _ => CellText.Convert(cell, scratch).Text,
        });
    }

    /// <summary>The value in the form that a <see cref="StoredRow"/> holds.</summary>
    public static object Decode(string carried)
    {
        var (text, culture) = (carried[HeaderLength..], CultureInfo.InvariantCulture);
        return (CellKind)(carried[0] - Zero) switch
        {
            CellKind.Integer => (object)long.Parse(text, culture),
            CellKind.Decimal => decimal.Parse(text, culture),
            CellKind.Boolean => text == "true",
            CellKind.Instant => DateTimeOffset.Parse(text, culture),
            CellKind.LocalTime => DateTime.Parse(text, culture),
            CellKind.Date => DateOnly.Parse(text, culture),
            CellKind.Json => new RawJson(Encoding.UTF8.GetBytes(text)),
            var kind => new KeptText(kind, text, (Spelling)(carried[1] - Zero), (byte)(carried[2] - Zero)),
        };
    }
}
