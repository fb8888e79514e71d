namespace MetaCapi;

/// <summary>Keeps failed rows, so that they can be looked into and replayed.</summary>
public interface IRejectSink
{
    /// <summary>Saves the rows durably: once this returns they count as settled. If it throws, the send stops. The sink may keep the rows.</summary>
    ValueTask WriteAsync(IReadOnlyList<RejectedRow> rows, CancellationToken cancellationToken = default);
}

/// <summary>A failed row as it is saved: why it failed, and its event as Meta would get it. It never holds the source row.</summary>
public sealed record RejectedRow
{
    private readonly CodeName _code;

    /// <summary>The row's number; the source's first row is 1.</summary>
    public long Row { get; init; }

    /// <summary>The pixel that the row was for; empty when it had none.</summary>
    public string PixelId { get; init; } = "";

    /// <summary>How far the row got.</summary>
    public FailureKind Kind { get; init; }

    /// <summary>The event field at fault, when it is known.</summary>
    public string? Field { get; init; }

    /// <summary>Why the row failed, as a name that never changes. A row that was saved without one has the code of its <see cref="Kind"/>.</summary>
    public string Code
    {
        get => _code.Or(ErrorCodes.Of(Kind));
        init => _code = new(value);
    }

    /// <summary>Why the row failed.</summary>
    public string Reason { get; init; } = "";

    /// <summary>The hashed event as UTF-8 JSON; empty when the row failed before it became one.</summary>
    public ReadOnlyMemory<byte> Event { get; init; }

    /// <summary>
    /// The stand-in that the event was for, such as <c>loopback</c>; null when it was for Meta.
    /// A replay sends such an event to Meta only with <see cref="SendOptions.IncludeRehearsed"/>.
    /// </summary>
    public string? Rehearsal { get; init; }

    /// <summary>For a job's row that has no event: the columns that find it in its source, such as its primary key.</summary>
    public IReadOnlyDictionary<string, string?>? Key { get; init; }

    /// <summary>False for a row that was read without a code, which is then written as it was read.</summary>
    internal bool HasCode => _code.IsSet;

    /// <summary>The paths of the keys that Meta does not list, which the event had when it was saved. Null where that was not recorded.</summary>
    internal IReadOnlyList<string>? UncheckedKeys { get; init; }
}
