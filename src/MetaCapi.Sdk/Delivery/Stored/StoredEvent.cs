using System.Text.Json;
using System.Text.Unicode;
using MetaCapi.Catalogue;
using MetaCapi.Hashing;

namespace MetaCapi.Delivery;

/// <summary>
/// What sending needs to know of an event that comes back from a file or an outbox. Someone may have edited it there,
/// so it is refused unless its hashed fields hold digests.
/// </summary>
internal struct StoredEvent
{
    public long EventTime { get; private set; }

    public EventTraits Traits { get; private set; }

    public ulong Fields { get; private set; }

    public string? Problem { get; private set; }

    public string? ProblemField { get; private set; }

    public static StoredEvent Inspect(ReadOnlySpan<byte> json)
    {
        if (json.Length > Limits.EventBytes)
        {
            return new StoredEvent { Problem = "the stored event is over the limit of 256 KiB" };
        }

        try
        {
            var stored = default(StoredEvent);
            var reader = new Utf8JsonReader(json, new JsonReaderOptions { MaxDepth = Limits.EventDepth });
            if (Utf8.IsValid(json) && reader.Read() && reader.TokenType == JsonTokenType.StartObject)
            {
                stored.ReadEvent(ref reader);

                // Throws if anything follows the object.
                reader.Read();
                return stored;
            }
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            // Their messages quote the text.
        }

        return new StoredEvent { Problem = "the stored event is not a valid JSON object" };
    }

    private void ReadEvent(ref Utf8JsonReader reader)
    {
        var (hasTime, hasUserData) = (false, false);
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            var name = reader.GetString()!;
            reader.Read();
            Note(name);
            switch (name, reader.TokenType)
            {
                case ("event_time", JsonTokenType.Number):
                    hasTime = reader.TryGetInt64(out var time);
                    EventTime = time;
                    break;
                case ("event_name" or "action_source", JsonTokenType.String):
                    Traits |= EventRules.TraitsOf(name, reader.GetString()!);
                    break;
                case ("user_data", JsonTokenType.StartObject):
                    hasUserData = true;
                    ReadUserData(ref reader);
                    break;
                case ("user_data", _):
                    Refuse(name, "must be an object");
                    break;
            }

            reader.Skip();
        }

        if (!hasTime)
        {
            Refuse("event_time", "must be a whole number of seconds");
        }

        if (!hasUserData)
        {
            Refuse("user_data", "is missing");
        }
    }

    private void ReadUserData(ref Utf8JsonReader reader)
    {
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            var path = $"user_data.{reader.GetString()!.ToLowerInvariant()}";
            reader.Read();

            // A mapping may send external_id plain, with `hash: false`.
            if (Note(path) is { IsHashed: true } && path != "user_data.external_id" && !HoldsOnlyDigests(reader))
            {
                Refuse(path, "is not a SHA-256 digest; send the corrected row through its mapping instead");
            }

            reader.Skip();
        }
    }

    private FieldSpec? Note(string path)
    {
        var field = FieldCatalogue.Find(path);
        Fields |= field?.Bit ?? 0;
        return field;
    }

    private void Refuse(string field, string problem) => (ProblemField, Problem) = (ProblemField ?? field, Problem ?? $"the stored value {problem}");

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
