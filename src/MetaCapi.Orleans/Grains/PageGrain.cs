using Orleans.Placement;

namespace MetaCapi.Orleans;

/// <summary>A page is written once and read about once, so it never stays in memory.</summary>
[GrainType("metacapi-page")]
[PreferLocalPlacement]
internal sealed class PageGrain([PersistentState("page")] IPersistentState<Packet> state) : Grain, IPageGrain
{
    public Task WriteAsync(Packet entries)
    {
        DeactivateOnIdle();
        state.State = entries;
        return state.WriteStateAsync();
    }

    public Task<Packet> ReadAsync()
    {
        DeactivateOnIdle();
        return Task.FromResult(state.State);
    }

    public Task DeleteAsync()
    {
        DeactivateOnIdle();
        return state.RecordExists ? state.ClearStateAsync() : Task.CompletedTask;
    }
}
