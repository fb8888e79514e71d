using System.Text;
using System.Text.Json;
using System.Text.Unicode;
using MetaCapi.Catalogue;
using MetaCapi.CompilerServices;
using MetaCapi.Hashing;
using MetaCapi.Parsing;

namespace MetaCapi.Delivery;

/// <summary>
/// What sending needs to know of an event that comes back from a file or an outbox. Someone may have edited it there,
/// so it is refused if a hashed field holds no digest, or a key that Meta does not know may hold a person's data.
/// </summary>
internal sealed class StoredEvent
{
    private static readonly FieldSpec UserData = FieldCatalogue.Find("user_data")!;
    private static readonly string[] PersonalWords = ["name", "address", "street", "birth"];

    private readonly IReadOnlyList<string>? _uncheckedKeys;
    private EventInfo _info;

    private StoredEvent(IReadOnlyList<string>? uncheckedKeys) => _uncheckedKeys = uncheckedKeys;

    /// <summary>Its time, traits, fields and landmarks.</summary>
    public EventInfo Info => _info;

    public RowFault? Fault { get; private set; }

    public string? FaultField { get; private set; }

    /// <summary>The paths of its keys in the event and in <c>user_data</c> that Meta does not list; null if there are none.</summary>
    public List<string>? UnlistedKeys { get; private set; }

    /// <summary>A value at the limit of depth comes on top of the mapping's own levels, so an event can be deeper than any row.</summary>
    public bool IsTooDeepToRead { get; private set; }

    /// <summary>Reads and judges an event.</summary>
    /// <param name="json">The event.</param>
    /// <param name="uncheckedKeys">The unlisted keys that its mapping gave it, if that is known. Any other is then refused.</param>
    public static StoredEvent Inspect(ReadOnlySpan<byte> json, IReadOnlyList<string>? uncheckedKeys = null)
    {
        var stored = new StoredEvent(uncheckedKeys);
        if (json.Length > Limits.EventBytes)
        {
            stored.Refuse(null, ErrorCode.TooLarge, "the stored event is over the limit of 256 KiB");
        }
        else if (!stored.TryRead(json))
        {
            (stored.FaultField, stored.Fault) = (null, new RowFault(ErrorCode.InvalidJson, "the stored event is not a valid JSON object"));
        }

        return stored;
    }

    private bool TryRead(ReadOnlySpan<byte> json)
    {
        try
        {
            var reader = new Utf8JsonReader(json, new JsonReaderOptions { MaxDepth = Limits.EventDepth });
            if (!Utf8.IsValid(json) || !reader.Read() || reader.TokenType != JsonTokenType.StartObject)
            {
                return false;
            }

            ReadEvent(ref reader, json);

            // Throws if anything follows the object.
            reader.Read();
            return true;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            // Their messages quote the text.
            return false;
        }
    }

    private void ReadEvent(ref Utf8JsonReader reader, ReadOnlySpan<byte> json)
    {
        var (hasTime, hasUserData) = (false, false);
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            var name = reader.GetString()!;
            reader.Read();
            switch (name, reader.TokenType)
            {
                case ("event_time", JsonTokenType.Number):
                    hasTime = reader.TryGetInt64(out _info.EventTime);
                    break;
                case ("event_name" or "action_source", JsonTokenType.String):
                    _info.Traits |= EventRules.TraitsOf(name, reader.GetString()!);
                    break;
                case ("user_data", JsonTokenType.StartObject):
                    hasUserData = true;
                    ReadUserData(ref reader, json);
                    continue;
                case ("user_data", _):
                    Refuse(name, ErrorCode.WrongShape, "the stored value must be an object");
                    break;
                case ("custom_data", JsonTokenType.StartObject):
                    ReadCustomData(ref reader);
                    continue;
            }

            ReadValue(ref reader, json, FieldCatalogue.Event, name);
        }

        if (!hasTime)
        {
            Refuse("event_time", ErrorCode.NotATime, "the stored value must be a whole number of seconds");
        }

        if (!hasUserData)
        {
            Refuse("user_data", ErrorCode.NoMatchKey, "the stored value is missing");
        }
    }

    private void ReadUserData(ref Utf8JsonReader reader, ReadOnlySpan<byte> json)
    {
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            var name = reader.GetString()!;
            reader.Read();

            // A mapping may send external_id plain, with `hash: false`.
            if (UserData.Child(name.ToLowerInvariant()) is { IsHashed: true, Name: not "external_id" } field && !HoldsOnlyDigests(reader))
            {
                Refuse(field.Path, ErrorCode.UnhashedValue, "the stored value is not a SHA-256 digest; send the corrected row through its mapping instead");
            }

            ReadValue(ref reader, json, UserData, name);
        }
    }

    private void ReadCustomData(ref Utf8JsonReader reader)
    {
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            var isItemNumber = reader.ValueTextEquals("item_number"u8);
            reader.Read();
            _info.Landmarks[(int)(isItemNumber ? Landmark.ItemNumber : Landmark.None)] = SkipValue(ref reader);
        }
    }

    private void ReadValue(ref Utf8JsonReader reader, ReadOnlySpan<byte> json, FieldSpec parent, string name)
    {
        var isDigest = parent.Child(name) is null && HoldsOnlyDigests(reader);
        var place = SkipValue(ref reader);
        if (parent.Child(name) is { } field)
        {
            _info.Fields |= field.Bit;
            _info.Landmarks[(int)Landmarks.Of(field.Path)] = place;
            return;
        }

        var path = parent == UserData ? $"{parent.Path}.{name}" : name;
        (UnlistedKeys ??= []).Add(path);
        if (_uncheckedKeys?.Contains(path) == false || (!isDigest && MayBePersonal(name, place.In(json))))
        {
            Refuse(parent == UserData ? parent.Path : null, ErrorCode.UnknownKey, EventWriter.DescribeUnknownKey(name, parent));
        }
    }

    private ValuePlace SkipValue(ref Utf8JsonReader reader)
    {
        var (start, depth) = ((int)reader.TokenStartIndex, reader.CurrentDepth);
        if (reader.TokenType is JsonTokenType.StartObject or JsonTokenType.StartArray)
        {
            while (reader.Read() && reader.CurrentDepth > depth)
            {
                IsTooDeepToRead |= reader.CurrentDepth >= Limits.JsonDepth - 1;
            }
        }

        return new ValuePlace(start, (int)reader.BytesConsumed - start);
    }

    private void Refuse(string? field, ErrorCode code, string reason)
    {
        if (Fault is null)
        {
            (FaultField, Fault) = (field, new RowFault(code, reason));
        }
    }

    /// <summary>A mapping may send a key that Meta does not list, so not every such key can be refused.</summary>
    private static bool MayBePersonal(string name, ReadOnlySpan<byte> value) =>
        Names.Match(name, UserData.Name)
        || UserData.Children.Any(key => key.IsHashed && (Names.Match(key.Name, name) || key.Aliases.Any(alias => Names.Match(alias, name))))
        || ContactNames.Match(name)
        || PersonalWords.Any(word => Names.Fold(name) == word)
        || ContactText.HasContact(Encoding.UTF8.GetString(value));

    private static bool HoldsOnlyDigests(Utf8JsonReader reader)
    {
        if (reader.TokenType != JsonTokenType.StartArray)
        {
            return IsDigest(ref reader);
        }

        while (reader.Read() && IsDigest(ref reader))
        {
        }

        return reader.TokenType == JsonTokenType.EndArray;
    }

    private static bool IsDigest(ref Utf8JsonReader reader) =>
        reader.TokenType == JsonTokenType.String && reader.GetString() is { } text && DigestText.TryFind(text, out var digest) && digest.Length == text.Length;
}
