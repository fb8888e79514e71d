using System.Collections.Frozen;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;

namespace MetaCapi.Testing.Judging;

/// <summary>The keys of one kind of object, and the rule for each.</summary>
internal sealed class ObjectSchema
{
    private readonly FrozenDictionary<string, Field>.AlternateLookup<ReadOnlySpan<char>> _fields;
    private readonly Field[] _required;
    private readonly Action<JsonProperty, string, Findings> _onUnknown;

    /// <summary>Each group's names are separated by spaces; a name that ends in <c>!</c> is required. At most 64 in all.</summary>
    public ObjectSchema(string path, Action<JsonProperty, string, Findings> onUnknown, params (string Names, ValueRule Rule)[] groups)
    {
        var fields = groups
            .SelectMany(group => group.Names.Split(' '), (group, name) => (Name: name.TrimEnd('!'), IsRequired: name.EndsWith('!'), group.Rule))
            .Select((field, i) => new Field(field.Name, $"{path}.{field.Name}".TrimStart('.'), field.Rule, field.IsRequired, 1UL << i))
            .ToArray();
        ArgumentOutOfRangeException.ThrowIfGreaterThan(fields.Length, 64, nameof(groups));
        _fields = fields.ToFrozenDictionary(field => field.Name, StringComparer.Ordinal).GetAlternateLookup<ReadOnlySpan<char>>();
        _required = Array.FindAll(fields, field => field.IsRequired);
        _onUnknown = onUnknown;
    }

    public Field? Find(JsonProperty member)
    {
        var raw = JsonMarshal.GetRawUtf8PropertyName(member);
        Span<char> buffer = stackalloc char[48];
        ReadOnlySpan<char> name = !raw.Contains((byte)'\\') && Encoding.UTF8.TryGetChars(raw, buffer, out var length) ? buffer[..length] : member.Name;
        return _fields.TryGetValue(name, out var field) ? field : null;
    }

    public void Check(JsonElement json, string path, Findings findings)
    {
        if (json.ValueKind != JsonValueKind.Object)
        {
            findings.RefuseSchema(path, "must be an object");
            return;
        }

        ulong seen = 0;
        foreach (var member in json.EnumerateObject())
        {
            if (Find(member) is not { } field)
            {
                _onUnknown(member, path, findings);
                continue;
            }

            if ((seen & field.Bit) != 0)
            {
                findings.Note($"{field.Path} appears twice in one object.");
            }

            seen |= field.Bit;
            var value = member.Value;
            if (field.IsRequired && !value.IsPresent())
            {
                findings.RefuseSchema(field.Path, "is required");
            }
            else if (value.ValueKind == JsonValueKind.Null || value.Is(""u8))
            {
                findings.Note($"{field.Path} is null or empty, and counts as missing.");
            }
            else
            {
                field.Rule(value, field.Path, findings);
            }
        }

        foreach (var field in _required)
        {
            if ((seen & field.Bit) == 0)
            {
                findings.RefuseSchema(field.Path, "is required");
            }
        }
    }

    internal sealed record Field(string Name, string Path, ValueRule Rule, bool IsRequired, ulong Bit);
}
