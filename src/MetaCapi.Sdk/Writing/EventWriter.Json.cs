using System.Buffers;
using MetaCapi.Catalogue;
using MetaCapi.Parsing;

namespace MetaCapi.CompilerServices;

// Values whose keys are known only from the row: JSON is walked with the catalogue, and each field is written as a mapping would write it.
public sealed partial class EventWriter
{
    /// <summary>Keeps memory bounded when keys are data.</summary>
    private const int MostKeysJudged = 256;

    private static readonly Dictionary<FieldSpec, Field> ListedFields = FieldCatalogue.All.ToDictionary(spec => spec, spec => new Field(spec.Path));
    private static readonly Field OwnKey = new("a key of your own") { Importance = Importance.Detail };
    private static readonly SearchValues<char> MarksOfData = SearchValues.Create("0123456789@");

    private Dictionary<string, bool>? _isContactKey;

    // The nearest field around the keys that only the row knows.
    private string _aroundOwnKeys = "";

    /// <summary>The current event's first key of the user's own that is named like an email address or phone number. The build could not warn of it.</summary>
    internal string? PlainContactKey { get; private set; }

    /// <summary>Writes a value that may be a list or an object, as the catalogue describes its field.</summary>
    public void WriteNested(Cell value, Field field)
    {
        value = field.Type == FieldType.Object ? JsonCells.Parse(value, _scratch)
            : field.Spec!.Arity == Arity.One ? JsonCells.Unwrap(value, _scratch)
            : Steps.AsList(value);
        if (!value.HasValue)
        {
            LeaveOut(value, field);
        }
        else if (field.Spec!.Arity == Arity.Many || (field.Spec.Arity == Arity.OneOrMany && value.IsList))
        {
            WriteList(value, field);
        }
        else
        {
            WriteOne(value, field);
            Notes.FilledRules[field.Rule] = true;
        }
    }

    /// <summary>Adds a JSON object, or each of a list of them, to the open array.</summary>
    public void WriteObjects(Cell value, Field field)
    {
        var start = Mark();
        foreach (var item in Steps.Objects(value))
        {
            Item().WriteObject(item, field.Spec!);
        }

        if (IsEmpty(start))
        {
            LeaveOut(default, field);
        }
        else
        {
            Notes.FilledRules[field.Rule] = true;
        }
    }

    /// <summary>Writes an event that was mapped earlier and has passed <see cref="Delivery.StoredEvent"/>, as any other JSON is written.</summary>
    internal void WriteStoredEvent(ReadOnlySpan<byte> json)
    {
        Use(MappingSettings.Default);
        _isStored = true;
        WriteMembers(Cell.FromJson(json), FieldCatalogue.Event);
    }

    /// <summary>Writes the members of a JSON object, or of JSON text, into the open object that <paramref name="parent"/> describes.</summary>
    internal void WriteMembers(Cell value, FieldSpec parent)
    {
        value = JsonCells.Parse(value, _scratch);
        if (!value.IsObject)
        {
            RefuseObject(value.Kind == CellKind.Failed ? value : Cell.Failed(ErrorCode.WrongShape, "it is not a JSON object"), parent);
            return;
        }

        if (parent.Path == "user_data")
        {
            UseCountry(JsonCells.Member(value, "country", _scratch));
        }
        else if (parent.Path == "custom_data")
        {
            Steps.UseCurrency(JsonCells.Member(value, "currency", _scratch));
        }

        var seen = 0UL;
        for (var members = new JsonChildren(value, _scratch); _failure is null && members.MoveNext();)
        {
            if (parent.Child(members.Name) is not { } spec)
            {
                WriteMember(members.Name, members.Value, parent);
                continue;
            }

            // Of a repeated key, Meta might read another value than the one that the checks saw.
            var bit = 1UL << parent.Children.IndexOf(spec);
            if ((seen & bit) != 0)
            {
                Fail(spec.Path, ErrorCode.AmbiguousKey, "it is given twice");
            }

            seen |= bit;
            Key(members.Name).WriteNested(members.Value, ListedFields[spec]);
        }

        if (parent.Path == "user_data")
        {
            AddInstagramAccount();
        }
    }

    /// <summary>Writes one member of the open object that <paramref name="parent"/> describes.</summary>
    internal void WriteMember(ReadOnlySpan<char> name, Cell value, FieldSpec parent)
    {
        if (parent.Child(name) is { } spec)
        {
            Key(name).WriteNested(value, ListedFields[spec]);
        }
        else if (!parent.IsClosed || _isStored)
        {
            _aroundOwnKeys = parent == FieldCatalogue.Event ? OwnKey.Path : parent.Path;
            _fields |= parent.Path == "user_data" ? FieldCatalogue.UnlistedMatchKey : 0;
            WriteOwnMember(name, value);
        }
        else if (!value.IsMissing)
        {
            // Sent as it is, an unknown key of user_data could leak an identifier.
            Fail(parent == FieldCatalogue.Event ? null : parent.Path, ErrorCode.UnknownKey, DescribeUnknownKey(name, parent));
        }
    }

    internal static string DescribeUnknownKey(ReadOnlySpan<char> name, FieldSpec parent) => LooksLikeData(name)
        ? "it has a key that Meta does not know"
        : $"Meta does not know the key {Names.Quote(name.ToString())}.{Names.Suggest(parent.NearestChild(name.ToString()))}";

    /// <summary>Whether the current event has a field that the rules ask about, such as <c>action_source</c>.</summary>
    internal bool Has(FieldSpec spec) => (_fields & spec.Bit) != 0;

    /// <summary>A long key, or one with a digit or an @, may be a customer's value, so errors leave it out.</summary>
    private static bool LooksLikeData(ReadOnlySpan<char> key) => key.Length > 40 || key.ContainsAny(MarksOfData);

    private void RefuseObject(in Cell fault, FieldSpec spec)
    {
        if (spec == FieldCatalogue.Event)
        {
            Fail(null, fault);
        }
        else
        {
            LeaveOut(fault, ListedFields[spec]);
        }
    }

    private void WriteOwnMember(ReadOnlySpan<char> name, Cell value)
    {
        if (value.HasValue && value.Kind != CellKind.Boolean && ContactNames.MayMatch(name) && !LooksLikeData(name) && AsContactKey(name) is { } key)
        {
            PlainContactKey ??= key;
            if (HasPhone(value))
            {
                Note(FindingCode.PersonalDataInClear, OwnKey);
            }
        }

        if (ContactText.MayHaveContact(name) && ContactText.HasContact(name))
        {
            Note(FindingCode.PersonalDataInClear, OwnKey);
        }

        Key(name).WriteAny(value, OwnKey);
    }

    private bool HasPhone(Cell valueOrList)
    {
        foreach (var item in Steps.Items(valueOrList))
        {
            if (MayBePhone(item))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The key as a string if it names a contact. Judging one allocates, so each is judged once.</summary>
    private string? AsContactKey(ReadOnlySpan<char> name)
    {
        if (!(_isContactKey ??= new(StringComparer.Ordinal)).GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(name, out var key, out var isContact))
        {
            isContact = ContactNames.Match(key = name.ToString());
            if (_isContactKey.Count < MostKeysJudged)
            {
                _isContactKey.Add(key, isContact);
            }
        }

        return isContact ? key : null;
    }

    private EventWriter Key(ReadOnlySpan<char> name)
    {
        _keyLength = 0;
        if (FitsEvent(name, OwnKey))
        {
            var room = Reserve((name.Length * JsonText.MostBytesPerChar) + 3);
            var length = JsonText.Write(name, room[1..]);
            (room[0], room[length + 1], room[length + 2]) = ((byte)'"', (byte)'"', (byte)':');
            _keyLength = length + 3;
        }

        return this;
    }

    private void WriteList(Cell list, Field field)
    {
        var scope = BeginArray();
        foreach (var item in Steps.Items(list))
        {
            Item().WriteOne(item, ListedFields[field.Spec!]);
        }

        if (field.Type == FieldType.Places)
        {
            EndPlaces(scope, field);
        }
        else
        {
            EndArray(scope, field);
        }
    }

    private void WriteOne(Cell value, Field field)
    {
        switch (field.Type)
        {
            case FieldType.Object: WriteObject(value, field.Spec!); break;
            case FieldType.Any: WriteAny(value, field); break;
            case FieldType.Text: WriteText(value, field); break;
            case FieldType.Choice: WriteChoice(value, field); break;
            case FieldType.Currency: WriteCurrency(value, field); break;
            case FieldType.EventName: WriteEventName(value, field); break;
            case FieldType.Integer: WriteInteger(value, field); break;
            case FieldType.Number: WriteNumber(value, field); break;
            case FieldType.Boolean: WriteBoolean(value, field); break;
            case FieldType.Flag: WriteFlag(value, field); break;
            case FieldType.Time or FieldType.EventTime: WriteTime(value, field); break;
            case FieldType.Places: WritePlace(value, field); break;
            case FieldType.IpAddress: WriteIpAddress(value, field); break;
            case FieldType.ClickId or FieldType.BrowserId: WriteCookie(value, field); break;
            case FieldType.ExternalId when _isStored: WriteStoredExternalId(value, field); break;
            default: WriteHashed(value, field); break;
        }
    }

    private void WriteObject(Cell value, FieldSpec spec)
    {
        var scope = BeginObject();
        if (!value.IsMissing)
        {
            WriteMembers(value, spec);
        }

        if (spec.Arity == Arity.Many)
        {
            EndContentsItem(scope);
        }
        else
        {
            EndObject(scope);
        }
    }

    // Rewritten rather than copied, so that the output is one line of valid UTF-8 whatever the input was.
    private void WriteUntypedJson(Cell value, Field field)
    {
        var scope = Open(value.Json[0]);
        _aroundOwnKeys = field == OwnKey ? _aroundOwnKeys : field.Path;
        for (var children = new JsonChildren(value, _scratch); _failure is null && children.MoveNext() && FitsEvent(children.Name, field);)
        {
            if (value.IsList)
            {
                Item().WriteAny(children.Value, OwnKey);
            }
            else
            {
                WriteOwnMember(children.Name, children.Value);
            }
        }

        if (TryClose(scope, value.IsList ? (byte)']' : (byte)'}'))
        {
            MarkWritten(field);
        }
        else
        {
            LeaveOut(default, field);
        }
    }
}
