using System.Text;
using System.Text.Json;
using MetaCapi.Catalogue;
using MetaCapi.Jobs.Rows;
using MetaCapi.Shared;

namespace MetaCapi.Jobs.Json;

/// <summary>Tells an object that wraps its rows, like <c>{"data":[...]}</c>, from one that is a row and has an array of its own.</summary>
internal static class JsonWrapper
{
    private const int LookAhead = 1024 * 1024;

    /// <summary>Where the array of rows starts in the window, or null when the object is itself a row.</summary>
    public static int? FindRows(Utf8Window window, SourceContext context)
    {
        // A named array may come after a long one.
        var lookAhead = context.Options.Sheet is null ? LookAhead : SourceLimits.RecordBytes;
        while (window.Data.Length < lookAhead && window.Extend())
        {
        }

        var members = ReadMembers(window.Data, out var moreFollows);
        var arrays = members.FindAll(member => member.HoldsObjects);
        if (context.Options.Sheet is { } key)
        {
            return members.Find(member => member.Key == key && (member.HoldsObjects || member.IsEmptyArray))?.Start
                ?? throw context.Error($"The object has no array of rows under {SourceContext.Quote(key)}, which the sheet option names.", "sheet");
        }

        if (moreFollows || members.Exists(member => !member.HoldsObjects && BelongsToRow(member.Key)))
        {
            return null;
        }

        var rows = members.Find(member => member.Key == "data" && (member.HoldsObjects || member.IsEmptyArray)) ?? arrays switch
        {
            [] => members is [{ IsEmptyArray: true } only] ? only : null,
            [var only] => only,
            _ => throw context.Error(
                $"The object holds several arrays: {SourceContext.Quote(arrays.ConvertAll(array => array.Key))}. Name the one with the rows in the sheet option.",
                "sheet"),
        };
        if (rows is not null && members.Count > 1)
        {
            context.Note($"The rows are read from the array {SourceContext.Quote(rows.Key)}, and the keys beside it are not used.");
        }

        return rows?.Start;
    }

    public static bool IsArrayOfObjects(ReadOnlySpan<byte> value) => FirstInArray(value) == '{';

    private static int FirstInArray(ReadOnlySpan<byte> value) =>
        value is [(byte)'[', .. var rest] && rest.TrimStart(" \t\r\n"u8) is [var first, ..] ? first : -1;

    private static bool BelongsToRow(string key) =>
        Names.Fold(key) is "eventname" or "eventtime" or "eventid" or "eventpayload" or "userdata" or "orderid" or "customer" or "customerid" or "email" or "phone";

    /// <summary>The object's members, as far as the text goes and is sound.</summary>
    private static List<Member> ReadMembers(ReadOnlySpan<byte> json, out bool moreFollows)
    {
        var members = new List<Member>();
        var options = new JsonReaderOptions { AllowTrailingCommas = true, MaxDepth = SourceLimits.JsonDepth + 2 };
        var reader = new Utf8JsonReader(json, isFinalBlock: false, new JsonReaderState(options));
        moreFollows = false;
        try
        {
            reader.Read();
            while (members.Count < SourceLimits.Columns && reader.Read())
            {
                if (reader.TokenType == JsonTokenType.EndObject)
                {
                    moreFollows = json[(int)reader.BytesConsumed..].ContainsAnyExcept(" \t\r\n"u8);
                    break;
                }

                var key = reader.ValueIsEscaped ? reader.GetString()! : Encoding.UTF8.GetString(reader.ValueSpan);
                if (!reader.Read())
                {
                    break;
                }

                var start = (int)reader.TokenStartIndex;
                members.Add(new Member(key, start, IsArrayOfObjects(json[start..]), FirstInArray(json[start..]) == ']'));
                if (!reader.TrySkip())
                {
                    break;
                }
            }
        }
        catch (Exception exception) when (exception is JsonException or InvalidOperationException)
        {
            // Reading the records reports it, with its line.
        }

        return members;
    }

    private sealed record Member(string Key, int Start, bool HoldsObjects, bool IsEmptyArray);
}
