using System.Globalization;
using System.Runtime.CompilerServices;
using MetaCapi.Catalogue;
using MetaCapi.Normalization;

namespace MetaCapi.CompilerServices;

// Plain values. Each method writes one after the waiting key, or leaves the key out.
public sealed partial class EventWriter
{
    private const int LongestEventName = 50;

    /// <summary>Writes a value as a JSON string.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void WriteText(in Cell value, Field field)
    {
        if (value.Kind == CellKind.Text)
        {
            WriteString(value.Text, field);
        }
        else
        {
            WriteAsText(value, field);
        }
    }

    /// <summary>Writes <c>event_name</c>.</summary>
    public void WriteEventName(Cell value, Field field)
    {
        if (TryGetTrimmedText(value, field, out var name))
        {
            if (name.Length > LongestEventName)
            {
                Fail(field.Path, "it is longer than Meta's limit of 50 characters");
            }

            _traits |= name is "Purchase" ? EventTraits.Purchase : EventTraits.None;
            WriteString(name, field);
        }
    }

    /// <summary>Writes one of a field's listed values in Meta's spelling. Any other goes as it is, since Meta may know it.</summary>
    public void WriteChoice(Cell value, Field field)
    {
        if (!TryGetTrimmedText(value, field, out var text))
        {
            return;
        }

        foreach (var choice in field.Spec!.Values)
        {
            if (Names.Match(text, choice))
            {
                _traits |= EventRules.TraitsOf(field.Path, choice);
                text = choice;
                break;
            }
        }

        WriteString(text, field);
    }

    /// <summary>Writes a currency code in capitals.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void WriteCurrency(in Cell value, Field field)
    {
        if (!TryGetTrimmedText(value, field, out var code))
        {
            return;
        }

        if (code is not [var a, var b, var c] || !char.IsAsciiLetter(a) || !char.IsAsciiLetter(b) || !char.IsAsciiLetter(c))
        {
            Fail(field.Path, "it is not a three-letter ISO 4217 code; translate it with map");
            return;
        }

        var room = Reserve(6);
        (room[0], room[1], room[2], room[3], room[4]) = ((byte)'"', (byte)(a & ~0x20), (byte)(b & ~0x20), (byte)(c & ~0x20), (byte)'"');
        EndValue(room, 5, field);
    }

    /// <summary>Writes a whole number.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void WriteInteger(in Cell value, Field field)
    {
        if (value.Kind == CellKind.Integer)
        {
            WriteConverted(value, field);
        }
        else
        {
            WriteConverted(Steps.ToInteger(value), field);
        }
    }

    /// <summary>Writes an amount, which never passes through floating point.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void WriteNumber(in Cell value, Field field)
    {
        if (value.Kind is CellKind.Decimal or CellKind.Integer)
        {
            WriteConverted(value, field);
        }
        else
        {
            WriteConverted(Steps.CastFloat(value), field);
        }
    }

    /// <summary>Writes <c>true</c> or <c>false</c>.</summary>
    public void WriteBoolean(Cell value, Field field) => WriteConverted(Steps.ToBoolean(value), field);

    /// <summary>Writes a boolean as 1 or 0.</summary>
    public void WriteFlag(Cell value, Field field) => WriteInteger(Steps.ToBoolean(value), field);

    /// <summary>Writes a time as Unix seconds.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void WriteTime(in Cell value, Field field)
    {
        var seconds = Steps.ToEpoch(value);
        if (field.Type == FieldType.EventTime)
        {
            _eventTime = seconds.Integer;
        }

        WriteConverted(seconds, field);
    }

    /// <summary>Writes a value of a key that Meta gives no type, as the type that it has.</summary>
    public void WriteAny(Cell value, Field field)
    {
        value = JsonCells.Unwrap(value, _scratch);
        if (value.Kind is CellKind.Integer or CellKind.Decimal or CellKind.Boolean)
        {
            WriteConverted(value, field);
        }
        else if (value.Kind == CellKind.Json)
        {
            WriteUntypedJson(value, field);
        }
        else if (value.IsNumberText && value.Text.Length < Limits.EventBytes)
        {
            var room = Reserve((value.Text.Length * JsonText.MostBytesPerChar) + 1);
            EndValue(room, JsonText.Write(value.Text, room), field);
        }
        else
        {
            WriteText(value, field);
        }
    }

    /// <summary>Writes a number or a boolean, or says why a conversion gave none.</summary>
    private void WriteConverted(in Cell value, Field field)
    {
        var room = Reserve(CellText.LongestScalar);
        var length = 0;
        switch (value.Kind)
        {
            case CellKind.Integer:
                value.Integer.TryFormat(room, out length, default, CultureInfo.InvariantCulture);
                break;
            case CellKind.Decimal:
                length = DecimalText.Write(value.Decimal, room);
                break;
            case CellKind.Boolean:
                var word = value.Integer != 0 ? "true"u8 : "false"u8;
                word.CopyTo(room);
                length = word.Length;
                break;
            default:
                LeaveOut(value, field);
                return;
        }

        EndValue(room, length, field);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void WriteAsText(in Cell value, Field field)
    {
        if (TryGetText(value, field, out var text))
        {
            WriteString(text, field);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void WriteString(ReadOnlySpan<char> text, Field field)
    {
        if (FitsEvent(text, field))
        {
            var room = Reserve((text.Length * JsonText.MostBytesPerChar) + 3);
            EndString(room, JsonText.Write(text, room[1..]), field);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool FitsEvent(ReadOnlySpan<char> text, Field field)
    {
        if (text.Length <= Limits.EventBytes - (_position - _eventStart))
        {
            return true;
        }

        Fail(field.Path, TooLarge);
        return false;
    }

    /// <summary>Puts quotes around the bytes that start at the room's second place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void EndString(Span<byte> room, int length, Field field)
    {
        room[0] = room[length + 1] = (byte)'"';
        EndValue(room, length + 2, field);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void EndValue(Span<byte> room, int length, Field field)
    {
        room[length] = (byte)',';
        Advance(length + 1);
        _fields |= field.Bit;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryGetTrimmedText(in Cell value, Field field, out ReadOnlySpan<char> text)
    {
        var found = TryGetText(value, field, out text);
        text = UnicodeText.Trim(text);
        return found;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryGetText(in Cell value, Field field, out ReadOnlySpan<char> text)
    {
        text = value.Kind == CellKind.Text ? value.Text : ConvertToText(value, field);
        return !text.IsEmpty;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private ReadOnlySpan<char> ConvertToText(scoped in Cell cell, Field field)
    {
        var value = CellText.Convert(cell, _scratch);
        if (value.Kind >= CellKind.Digest)
        {
            return value.Text;
        }

        LeaveOut(value, field);
        return default;
    }

    /// <summary>Decides what a cell without a value means for the row.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void LeaveOut(scoped in Cell value, Field field)
    {
        if (value.Kind == CellKind.Failed || (value.Kind == CellKind.Unreadable && !field.IsMatchKey))
        {
            Fail(field.Path, value.Text.ToString());
        }
        else if (value.Kind != CellKind.Missing && field.IsMatchKey)
        {
            CountUnusable(field, value.Kind == CellKind.Unusable && value.Text.SequenceEqual(SpreadsheetPhone) ? SpreadsheetPhone : null);
        }
        else if (field.IsRequired)
        {
            Fail(field.Path, "it is missing, and the mapping says required");
        }
    }
}
