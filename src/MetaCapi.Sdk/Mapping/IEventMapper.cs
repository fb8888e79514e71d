using MetaCapi.CompilerServices;

namespace MetaCapi;

/// <summary>Turns rows into events. Mappers are generated from YAML, hold no state and are safe to share between threads.</summary>
/// <typeparam name="TRow">The type of a row.</typeparam>
public interface IEventMapper<in TRow>
{
    /// <summary>Writes the fields of one event. <see cref="EventBatch"/> calls this.</summary>
    void Map(TRow row, EventWriter writer);
}
