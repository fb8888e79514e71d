using System.Buffers.Text;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using MetaCapi.Catalogue;
using MetaCapi.Normalization;

namespace MetaCapi;

/// <summary>Reads JSON cells in place.</summary>
internal static class JsonCells
{
    public const string TooDeep = "its JSON is nested deeper than the limit of 64 levels";

    /// <summary>Turns a JSON string, number or boolean into a cell of that kind. Any other cell stays as it is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Cell Unwrap(Cell cell, Scratch scratch) => cell.Kind == CellKind.Json ? UnwrapJson(cell.Json, cell.Spelling, scratch) : cell;

    /// <summary>Reads a text cell as JSON. Any other cell stays as it is.</summary>
    public static Cell Parse(Cell cell, Scratch scratch)
    {
        cell = Unwrap(cell, scratch);
        if (cell.Kind != CellKind.Text)
        {
            return cell;
        }

        var text = UnicodeText.Trim(cell.Text);
        var size = Encoding.UTF8.GetByteCount(text);
        var json = MemoryMarshal.AsBytes(scratch.Reserve((size + 1) / 2))[..size];
        Encoding.UTF8.GetBytes(text, json);
        scratch.Keep((size + 1) / 2);

        var reader = new Utf8JsonReader(json, new JsonReaderOptions { MaxDepth = Limits.JsonDepth });
        try
        {
            while (reader.Read())
            {
            }
        }
        catch (JsonException)
        {
            // The exception's message quotes the value.
            return Cell.Failed(ErrorCode.InvalidJson, reader.CurrentDepth >= Limits.JsonDepth - 1 ? TooDeep : $"it is not valid JSON after byte {reader.BytesConsumed}");
        }

        return Unwrap(Cell.FromJson(json, cell.Spelling), scratch);
    }

    /// <summary>The member of an object, or of JSON text, that a column name matches.</summary>
    public static Cell Member(Cell cell, string name, Scratch scratch)
    {
        cell = Parse(cell, scratch);
        if (!cell.IsObject)
        {
            return cell.HasValue ? Cell.Failed(ErrorCode.WrongShape, $"it has no member {Names.Quote(name)}, since it is not an object") : cell;
        }

        Cell found = default;
        var candidates = 0;
        for (var members = new JsonChildren(cell, scratch); members.MoveNext();)
        {
            if (members.Raw.Kind == CellKind.Failed || members.Name.SequenceEqual(name))
            {
                return members.Value;
            }

            if (Names.Match(members.Name, name))
            {
                found = members.Value;
                candidates++;
            }
        }

        return candidates > 1
            ? Cell.Failed(ErrorCode.AmbiguousKey, $"two of its keys match {Names.Quote(name)} equally; spell the source as one of them")
            : found;
    }

    /// <summary>The value at the end of a path of members.</summary>
    public static Cell Follow(Cell cell, string[] members, Scratch scratch)
    {
        foreach (var member in members)
        {
            cell = Member(cell, member, scratch);
        }

        return cell;
    }

    /// <summary>Decodes the inside of a JSON string. The framework throws on a lone surrogate, which must not fail a row.</summary>
    public static int Unescape(ReadOnlySpan<byte> escaped, Span<char> destination)
    {
        var text = destination[..Encoding.UTF8.GetChars(escaped, destination)];
        var written = text.IndexOf('\\');
        if (written < 0)
        {
            return text.Length;
        }

        for (var read = written; read < text.Length; read++)
        {
            var c = text[read];
            if (c == '\\' && ++read < text.Length)
            {
                c = text[read] switch { 'b' => '\b', 'f' => '\f', 'n' => '\n', 'r' => '\r', 't' => '\t', var other => other };
                if (c == 'u' && text.Length - read > 4 && ushort.TryParse(text.Slice(read + 1, 4), NumberStyles.AllowHexSpecifier, null, out var unit))
                {
                    (c, read) = ((char)unit, read + 4);
                }
            }

            text[written++] = c;
        }

        return written;
    }

    private static Cell UnwrapJson(ReadOnlySpan<byte> json, Spelling spelling, Scratch scratch)
    {
        const int DecimalDigits = 28;
        return json[0] switch
        {
            (byte)'[' or (byte)'{' => Cell.FromJson(json, spelling),
            (byte)'t' => true,
            (byte)'f' => false,
            (byte)'"' => Cell.FromText(scratch.Keep(Unescape(json[1..^1], scratch.Reserve(json.Length))), spelling),
            _ when Utf8Parser.TryParse(json, out long integer, out var used) && used == json.Length => integer,
            _ when json.Length <= DecimalDigits && !json.ContainsAny("eE"u8) && Utf8Parser.TryParse(json, out decimal number, out _) => number,

            // Kept as written: a long id needs all its digits, and a phone in scientific notation must be noticed.
            _ => new Cell(CellKind.Text, scratch.Keep(Unescape(json, scratch.Reserve(json.Length))), Spelling.DecimalPoint, (short)CellTag.NumberText),
        };
    }
}
