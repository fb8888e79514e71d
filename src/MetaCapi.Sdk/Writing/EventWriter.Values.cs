using System.Runtime.CompilerServices;
using MetaCapi.Catalogue;
using MetaCapi.Normalization;
using MetaCapi.Parsing;

namespace MetaCapi.CompilerServices;

// Numbers, booleans and times, and what all values share. Each method writes one after the waiting key, or leaves the key out.
public sealed partial class EventWriter
{
    /// <summary>Writes a whole number.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void WriteInteger(in Cell value, Field field)
    {
        if (field.Role == FieldRole.PersonId)
        {
            var id = _reader.ReadInteger(WithoutLeadPrefix(value, field));
            WriteConverted(id is { Kind: CellKind.Integer, Integer: <= 0 } ? Cell.Unusable() : id, field);
        }
        else if (value.Kind == CellKind.Integer)
        {
            WriteConverted(value, field);
        }
        else
        {
            WriteConverted(_reader.ReadInteger(value), field);
        }
    }

    /// <summary>Writes an amount, which never passes through floating point.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void WriteNumber(in Cell value, Field field)
    {
        if (value.Kind is CellKind.Decimal or CellKind.Integer)
        {
            WriteReadNumber(value, field);
        }
        else
        {
            WriteReadNumber(field.Role == FieldRole.Amount ? _reader.ReadAmount(value) : _reader.ReadNumber(value), field);
        }
    }

    /// <summary>Writes <c>true</c> or <c>false</c>.</summary>
    public void WriteBoolean(Cell value, Field field) => WriteConverted(_reader.ReadBoolean(value), field);

    /// <summary>Writes a boolean as 1 or 0.</summary>
    public void WriteFlag(Cell value, Field field) => WriteInteger(_reader.ReadBoolean(value), field);

    /// <summary>Writes a time as Unix seconds.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void WriteTime(in Cell value, Field field)
    {
        var seconds = _reader.ReadEpochSeconds(value);
        if (field.Type == FieldType.EventTime)
        {
            (_eventTime, _isAtMidnight) = (seconds.Integer, seconds.Tag == CellTag.Midnight);
            if (seconds.Tag == CellTag.WholeDay)
            {
                Note(FindingCode.DateOnlyTime, field);
            }
        }

        WriteConverted(seconds, field);
    }

    /// <summary>Writes a value of a key that Meta gives no type, as the type that it has.</summary>
    public void WriteAny(Cell value, Field field)
    {
        value = JsonCells.Unwrap(value, _scratch);
        if (field.IsNamedAsContact && MayBePhone(value))
        {
            Note(FindingCode.PersonalDataInClear, field);
        }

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
            WriteFreeText(value, field);
        }
    }

    /// <summary>Bare digits are a phone number only under a key that says so.</summary>
    private bool MayBePhone(in Cell value) =>
        value.Kind is CellKind.Text or CellKind.Integer or CellKind.Decimal && ContactText.MayBePhone(_reader.ReadText(value).Text);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void WriteReadNumber(in Cell number, Field field)
    {
        if (number.IsNegative && field.Importance == Importance.Money)
        {
            _isValueNegative = true;
        }

        WriteConverted(number, field);
    }

    /// <summary>Writes a number or a boolean, or says why a conversion gave none.</summary>
    private void WriteConverted(in Cell value, Field field)
    {
        var room = Reserve(CellText.LongestScalar);
        int length;
        switch (value.Kind)
        {
            case CellKind.Integer:
                length = DecimalText.WriteInteger(value.Integer, room);
                break;
            case CellKind.Decimal:
                length = DecimalText.WriteDecimal(value, room);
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool FitsEvent(ReadOnlySpan<char> text, Field field)
    {
        if (text.Length <= Limits.EventBytes - (_position - _eventStart))
        {
            return true;
        }

        Fail(field.Path, ErrorCode.TooLarge, TooLarge);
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
        var start = _position + _keyLength;
        (_position, _keyLength) = (start + length + 1, 0);
        room[length] = (byte)',';
        _landmarks[(int)field.Landmark & (Landmarks.Count - 1)] = new ValuePlace(start, length);
        MarkWritten(field);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MarkWritten(Field field)
    {
        _fields |= field.Bit;
        Notes.FilledRules[field.Rule] = true;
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
}
