using MetaCapi.CompilerServices;

namespace MetaCapi.CrashTarget;

/// <summary>A test row. Its event id is its row number, so that a stored event tells which row it came from.</summary>
public sealed record Lead(string? Id, string? Email, long Time)
{
    public string Name { get; init; } = "Lead";

    public string Source { get; init; } = "email";

    public bool Consent { get; init; } = true;

    public string? Address { get; init; }

    public string? Note { get; init; }

    public string? Item { get; init; }

    public static IEnumerable<Lead> Many(int count, long time) => Enumerable.Range(1, count).Select(row => new Lead($"{row}", $"person{row}@example.com", time));

    /// <summary>The same row as an event that Meta never deduplicates.</summary>
    public Lead AsMessage() => this with { Name = "LeadSubmitted", Source = "business_messaging" };
}

/// <summary>Written out, so that the tests of delivery do not depend on the compiler.</summary>
public sealed class LeadMapper : IEventMapper<Lead>
{
    private static readonly MappingSettings Settings = new();
    private static readonly Field Where = new("where");
    private static readonly Field Name = new("event_name");
    private static readonly Field Time = new("event_time");
    private static readonly Field Id = new("event_id");
    private static readonly Field Source = new("action_source");
    private static readonly Field Channel = new("messaging_channel");
    private static readonly Field Email = new("user_data.em");
    private static readonly Field Address = new("user_data.client_ip_address");
    private static readonly Field Page = new("user_data.page_id");
    private static readonly Field PageUser = new("user_data.page_scoped_user_id");
    private static readonly Field Note = new("custom_data.note");
    private static readonly Field Item = new("custom_data.item_number");

    public static LeadMapper Instance { get; } = new();

    public void Map(Lead row, EventWriter writer)
    {
        writer.Use(Settings);
        if (!writer.Meets(row.Consent, Where))
        {
            return;
        }

        var isMessage = row.Source == "business_messaging";
        writer.Key("\"event_name\":"u8).WriteEventName(row.Name, Name);
        writer.Key("\"event_time\":"u8).WriteTime(row.Time, Time);
        writer.Key("\"event_id\":"u8).WriteText(row.Id, Id);
        writer.Key("\"action_source\":"u8).WriteChoice(row.Source, Source);
        writer.Key("\"messaging_channel\":"u8).WriteChoice(isMessage ? "messenger" : null, Channel);

        var user = writer.Key("\"user_data\":"u8).BeginObject();
        writer.Key("\"em\":"u8).WriteHashed(row.Email, Email);
        writer.Key("\"client_ip_address\":"u8).WriteIpAddress(row.Address, Address);
        writer.Key("\"page_id\":"u8).WriteText(isMessage ? "1001" : null, Page);
        writer.Key("\"page_scoped_user_id\":"u8).WriteText(isMessage ? "2002" : null, PageUser);
        writer.EndObject(user);

        var custom = writer.Key("\"custom_data\":"u8).BeginObject();
        writer.Key("\"note\":"u8).WriteText(row.Note, Note);
        writer.Key("\"item_number\":"u8).WriteText(row.Item, Item);
        writer.EndObject(custom);
    }
}
