using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using MetaCapi.Catalogue;
using MetaCapi.Compiler.Model;

namespace MetaCapi.Compiler.Tests;

/// <summary>Writes docs/schemas/mapping.schema.json from the catalogue. It is for completion; the build has the last word.</summary>
internal static class EditorSchema
{
    private static readonly JsonSerializerOptions Readable = new() { WriteIndented = true, NewLine = "\n", Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    private static readonly string Language = $$"""
        {
          "$schema": "http://json-schema.org/draft-07/schema#",
          "title": "MetaCapi mapping",
          "$comment": "Written from Catalogue/FieldList.cs by a test.",
          "type": "object",
          "properties": {
            "settings": {
              "type": "object",
              "additionalProperties": false,
              "properties": {
                "timezone": { "description": "The IANA zone of times without an offset.", "type": "string", "default": "UTC" },
                "default_country": { "description": "The two-letter country of phones in rows without one.", "type": "string" },
                "culture": { "description": "Settles dates and amounts that have two readings, such as de-DE.", "type": "string" }
              }
            },
            "where": {
              "description": "Conditions on columns. Other rows are skipped and counted.",
              "type": "object",
              "additionalProperties": {
                "additionalProperties": false,
                "properties": { "not": {}, "present": { "type": "boolean" }, "min": { "type": "number" }, "max": { "type": "number" } }
              }
            },
            "version": { "description": "Free, and ignored." },
            "meta": { "description": "Free, and ignored." }
          },
          "additionalProperties": { "$ref": "#/definitions/unchecked" },
          "definitions": {
            "unchecked": { "description": "A key that the catalogue lacks needs unchecked: true.", "type": "object", "required": ["unchecked"] },
            "literal": { "type": ["string", "number", "boolean", "null"] },
            "rules": { "type": "array", "items": { "$ref": "#/definitions/rule" } },
            "rule": { "anyOf": [{ "$ref": "#/definitions/literal" }, { "$ref": "#/definitions/value" }, { "$ref": "#/definitions/rules" }] },
            "value": {
              "type": "object",
              "additionalProperties": false,
              "properties": {
                "source": { "description": "A column; a.b reaches into a nested value.", "type": ["string", "number"] },
                "coalesce": { "description": "The first value that is present.", "allOf": [{ "$ref": "#/definitions/rules" }] },
                "concat": { "description": "Joined text.", "allOf": [{ "$ref": "#/definitions/rules" }] },
                "type": { "enum": ["literal"] },
                "value": { "$ref": "#/definitions/literal" },
                "fbclid": { "$ref": "#/definitions/rule" },
                "seen_at": { "$ref": "#/definitions/rule" },
                "transform": { "anyOf": [{ "$ref": "#/definitions/step" }, { "type": "array", "items": { "$ref": "#/definitions/step" } }] },
                "default": { "$ref": "#/definitions/literal" },
                "map": { "description": "A look-up; an unlisted value is missing.", "type": "object", "additionalProperties": { "$ref": "#/definitions/literal" } },
                "format": { "description": "How a text date is spelled, such as dd/MM/yyyy HH:mm.", "type": "string" },
                "split": { "description": "Makes an array from delimited text.", "type": "string" },
                "required": { "description": "Fails the row when the value is missing.", "type": "boolean" },
                "hash": { "description": "False sends external_id plain.", "type": "boolean" },
                "unchecked": { "description": "Allows a key that the catalogue lacks.", "type": "boolean" }
              }
            },
            "step": {
              "anyOf": [
                {{string.Concat(BuiltInSteps.All.Select(step => $"{{ \"enum\": [\"{step.Name}\"], \"description\": \"{step.Summary}.\" }},"))}}
                {
                  "type": "object",
                  "additionalProperties": false,
                  "properties": {
                    "module": { "description": "The full name of a static method.", "type": "string" },
                    "function_path": { "description": "A C# file with an ApplyTransform method.", "type": "string" },
                    "function": { "type": "string", "default": "ApplyTransform" },
                    "name": { "description": "An entry of a registry.", "type": "string" },
                    "version": { "type": ["string", "number"] },
                    "tokens": { "type": "object" }
                  }
                }
              ]
            }
          }
        }
        """;

    public static string Write()
    {
        var schema = JsonNode.Parse(Language);
        AddFields(schema["properties"].AsObject(), FieldCatalogue.Event, schema["definitions"].AsObject());
        return schema.ToJsonString(Readable) + "\n";
    }

    private static JsonObject AddFields(JsonObject properties, FieldSpec parent, JsonObject definitions)
    {
        foreach (var field in parent.Children)
        {
            var forms = field.Type == FieldType.Object ? ObjectForms(field, definitions) : [Reference("rule")];
            if (field.Values.Length > 0)
            {
                forms.Insert(0, new JsonObject { ["enum"] = new JsonArray([.. field.Values.Select(value => JsonValue.Create(value))]) });
            }

            properties[field.Name] = new JsonObject { ["description"] = $"{field.Summary} ({FieldReference.TypeOf(field)}).", ["anyOf"] = forms };
        }

        return properties;
    }

    private static JsonArray ObjectForms(FieldSpec field, JsonObject definitions)
    {
        definitions[field.Name] = new JsonObject
        {
            ["type"] = "object",
            ["properties"] = AddFields([], field, definitions),
            ["additionalProperties"] = field.IsClosed ? Reference("unchecked") : true,
        };
        var each = new JsonObject { ["type"] = "object", ["properties"] = new JsonObject { ["each"] = new JsonObject { ["type"] = "string" }, ["fields"] = Reference(field.Name) } };
        return field.Arity == Arity.One ? [Reference(field.Name)] : [each, new JsonObject { ["type"] = "array", ["items"] = Reference(field.Name) }];
    }

    private static JsonObject Reference(string name) => new() { ["$ref"] = "#/definitions/" + name };
}
