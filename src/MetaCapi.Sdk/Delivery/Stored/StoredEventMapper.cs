using MetaCapi.CompilerServices;

namespace MetaCapi.Delivery;

/// <summary>Takes a stored event's JSON as a row.</summary>
internal sealed class StoredEventMapper : IEventMapper<ReadOnlyMemory<byte>>
{
    public static StoredEventMapper Instance { get; } = new();

    public void Map(ReadOnlyMemory<byte> row, EventWriter writer) => writer.WriteStoredEvent(row.Span);
}
