using System.Buffers;
using System.Collections;
using System.Text.Json;
using System.Text.Json.Nodes;
using MetaCapi.Catalogue;

namespace MetaCapi;

/// <summary>Turns the lists and dictionaries of untyped rows into JSON, the one form that nested values have.</summary>
internal static class ObjectJson
{
    public static Cell ToCell(object value)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer))
        {
            if (Write(json, value) is { } problem)
            {
                return Cell.Failed(ErrorCode.UnreadableRow, problem);
            }
        }

        return Cell.FromJson(buffer.WrittenSpan);
    }

    private static string? Write(Utf8JsonWriter json, object? value)
    {
        if (json.CurrentDepth >= Limits.JsonDepth)
        {
            return JsonCells.TooDeep;
        }

        switch (value)
        {
            case JsonNode node:
                node.WriteTo(json);
                return null;
            case IEnumerable<KeyValuePair<string, object?>> members:
                return WriteObject(json, members);
            case IDictionary members:
                return WriteObject(json, members.Keys.Cast<object>().Select(key => KeyValuePair.Create($"{key}", members[key])));
            case IEnumerable items and not (string or byte[]):
                json.WriteStartArray();
                var problem = items.Cast<object?>().Select(item => Write(json, item)).FirstOrDefault(found => found is not null);
                if (problem is null)
                {
                    json.WriteEndArray();
                }

                return problem;
            default:
                return WriteScalar(json, Cell.FromObject(value));
        }
    }

    private static string? WriteObject(Utf8JsonWriter json, IEnumerable<KeyValuePair<string, object?>> members)
    {
        json.WriteStartObject();
        foreach (var (key, value) in members)
        {
            json.WritePropertyName(key);
            if (Write(json, value) is { } problem)
            {
                return problem;
            }
        }

        json.WriteEndObject();
        return null;
    }

    private static string? WriteScalar(Utf8JsonWriter json, Cell cell)
    {
        switch (cell.Kind)
        {
            case CellKind.Unreadable or CellKind.Failed:
                return cell.Text.ToString();
            case CellKind.Missing:
                json.WriteNullValue();
                break;
            case CellKind.Json:
                json.WriteRawValue(cell.Json, skipInputValidation: true);
                break;
            case CellKind.Boolean:
                json.WriteBooleanValue(cell.Integer != 0);
                break;
            case CellKind.Integer or CellKind.Decimal:
                json.WriteNumberValue(cell.Kind == CellKind.Integer ? cell.Integer : cell.Decimal);
                break;
            default:
                json.WriteStringValue(CellText.Convert(cell, new Scratch()).Text);
                break;
        }

        return null;
    }
}
