using System.ComponentModel;
using System.Runtime.CompilerServices;
using MetaCapi.Catalogue;

namespace MetaCapi.CompilerServices;

// Objects and arrays.
public sealed partial class EventWriter
{
    private static readonly ulong ItemFields = EventRules.ItemRequirements.Aggregate(0UL, (mask, item) => mask | FieldCatalogue.BitOf(item.Path));

    private int _places;

    /// <summary>Opens an object.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public JsonScope BeginObject() => Open((byte)'{');

    /// <summary>Closes an object, or takes it back if it is empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void EndObject(JsonScope scope) => TryClose(scope, (byte)'}');

    /// <summary>Closes an item of <c>contents</c>. Meta would refuse the whole event for one without its id or quantity, so that is taken back.</summary>
    public void EndContentsItem(JsonScope scope)
    {
        var isFaulty = !IsEmpty(scope) || (_noted.Count > 0 && _noted[^1].Position >= scope.ContentStart);
        if ((_fields & ItemFields) != ItemFields && isFaulty)
        {
            ForgetNotesFrom(scope.ContentStart);
            _position = scope.Start;
            Note(FindingCode.DetailLeftOut, "custom_data.contents");
        }
        else
        {
            TryClose(scope, (byte)'}');
        }

        _fields &= ~ItemFields;
    }

    /// <summary>Opens an array.</summary>
    public JsonScope BeginArray()
    {
        _places = 0;
        return Open((byte)'[');
    }

    /// <summary>Remembers the current place, for <see cref="IsEmpty"/>.</summary>
    public JsonScope Mark() => new(_position, _position);

    /// <summary>Whether nothing has been written since the scope was opened.</summary>
    public bool IsEmpty(JsonScope scope) => _position == scope.ContentStart;

    /// <summary>Closes an array, or takes it back if it is empty.</summary>
    public void EndArray(JsonScope scope, Field field)
    {
        if (TryClose(scope, (byte)']'))
        {
            Notes.FilledRules[field.Rule] = true;
        }
        else
        {
            LeaveOut(default, field);
        }
    }

    /// <summary>Writes the next place of <c>extinfo</c>: text, which is empty for a gap.</summary>
    public void WritePlace(Cell value, Field field)
    {
        var text = CellText.Convert(value, _scratch);
        if (text.HasValue)
        {
            WriteText(text, field);
            _fields |= _places switch { 0 => FieldCatalogue.ExtinfoPlatform, 4 => FieldCatalogue.ExtinfoOsVersion, _ => 0 };
        }
        else
        {
            LeaveOut(text, field);
            WriteConstant("\"\","u8);
        }

        _places++;
    }

    /// <summary>Closes <c>extinfo</c>, filled up to its 16 places, or takes it back if all are gaps.</summary>
    public void EndPlaces(JsonScope scope, Field field)
    {
        if (_places > Limits.ExtinfoPlaces)
        {
            Fail(field.Path, ErrorCode.TooLarge, "it has more than 16 places");
        }

        for (; _places < Limits.ExtinfoPlaces; _places++)
        {
            WriteConstant("\"\","u8);
        }

        if ((_fields & field.Bit) == 0)
        {
            _position = scope.ContentStart;
        }

        EndArray(scope, field);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private JsonScope Open(byte bracket)
    {
        var start = _position;
        Reserve(1)[0] = bracket;
        Advance(1);
        return new JsonScope(start, _position);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryClose(JsonScope scope, byte bracket)
    {
        if (IsEmpty(scope))
        {
            _position = scope.Start;
            return false;
        }

        Close(bracket);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Close(byte bracket)
    {
        _buffer[_position - 1] = bracket;
        WriteConstant(","u8);
    }
}

/// <summary>For generated code: where an open object or array began.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public readonly struct JsonScope
{
    internal JsonScope(int start, int contentStart) => (Start, ContentStart) = (start, contentStart);

    internal int Start { get; }

    internal int ContentStart { get; }
}
