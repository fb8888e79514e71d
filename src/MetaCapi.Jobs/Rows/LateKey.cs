using System.Text;
using System.Text.Json;
using MetaCapi.Catalogue;

namespace MetaCapi.Jobs.Rows;

/// <summary>A key of a row that came too late to be a column, with its value.</summary>
internal sealed record LateKey(string Name, RawJson Value)
{
    /// <summary>A row's late keys that have a value. Most rows have none.</summary>
    public static IReadOnlyList<LateKey> In(TableRow row, Scratch scratch)
    {
        if (row.RecordWithLateKeys.IsMissing)
        {
            return [];
        }

        var keys = new List<LateKey>();
        for (var members = new JsonChildren(row.RecordWithLateKeys, scratch); members.MoveNext();)
        {
            if (members.Raw.Kind == CellKind.Json && !IsAmong(members.Name, row.Columns))
            {
                keys.Add(new LateKey(members.Name.ToString(), new RawJson(members.Raw.Json.ToArray())));
            }
        }

        return keys;
    }

    /// <summary>The keys as one object, for <see cref="TableRow.RecordWithLateKeys"/>.</summary>
    public static string ToJson(IEnumerable<LateKey> keys) =>
        $"{{{string.Join(',', keys.Select(key => $"\"{JsonEncodedText.Encode(key.Name)}\":{Encoding.UTF8.GetString(key.Value.Utf8)}"))}}}";

    private static bool IsAmong(ReadOnlySpan<char> key, IReadOnlyList<string> columns)
    {
        for (var ordinal = 0; ordinal < columns.Count; ordinal++)
        {
            if (Names.Match(columns[ordinal], key))
            {
                return true;
            }
        }

        return false;
    }
}
