using MetaCapi;

namespace Events;

[CapiMapper<ChatOrder>("messaging.capi.yaml")]
public sealed partial class ChatOrderMapper;

public sealed record ChatOrder(string OrderId, DateTimeOffset OrderedAt, string AdClickId, decimal Total, string Currency)
{
    public static ChatOrder Example(DateTimeOffset now) => new("WA-7731", now.AddMinutes(-10), "ARAkLkA8rmlFeiCktEJQ-QTwRiyYHAFDLMNDBH0CD3qp", 149.90m, "BRL");
}
