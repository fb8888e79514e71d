namespace MetaCapi;

/// <summary>The sole right to drain one pixel's events from an outbox. Disposing it gives it back, unless another holder has taken it over.</summary>
public interface IOutboxLease : IAsyncDisposable
{
    /// <summary>Extends the lease by its duration, from now.</summary>
    /// <returns>False if anyone else has held it since it was taken, even if it is free again. The drain then sends nothing more.</returns>
    ValueTask<bool> RenewAsync(CancellationToken cancellationToken = default);
}

/// <summary>The lease of an outbox that keeps none.</summary>
internal sealed class UncontestedLease : IOutboxLease
{
    public static UncontestedLease Instance { get; } = new();

    public ValueTask<bool> RenewAsync(CancellationToken cancellationToken = default) => new(true);

    public ValueTask DisposeAsync() => ValueTask.CompletedTask;
}
