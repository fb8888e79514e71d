using System.Security.Cryptography;
using System.Text;

namespace MetaCapi.Dynamic.Tests.Modes;

/// <summary>One row of text cells, and what mappers make of it at noon UTC on 2 March 2026.</summary>
internal sealed class Table(params (string Name, string? Value)[] cells) : TableRow
{
    public const string Time = "1772452800";

    public override IReadOnlyList<string> Columns { get; } = [.. cells.Select(cell => cell.Name)];

    public override Cell this[int ordinal] => cells[ordinal].Value;

    public static EventBatch NewBatch() => new(new Noon());

    public static string Hash(string text) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)));

    /// <summary>The event's JSON, or the row's error.</summary>
    public string Map(IEventMapper<TableRow> mapper)
    {
        using var batch = NewBatch();
        return batch.TryAdd(mapper, this, out var error) ? Encoding.UTF8.GetString(batch.Complete().Span[1..^1]) : error.ToString();
    }

    public string Map(ModeOptions? options = null)
    {
        using var mapper = ModeMapper.Create(Columns, options);
        return Map(mapper);
    }

    private sealed class Noon : TimeProvider
    {
        public override DateTimeOffset GetUtcNow() => new(2026, 3, 2, 12, 0, 0, TimeSpan.Zero);
    }
}
