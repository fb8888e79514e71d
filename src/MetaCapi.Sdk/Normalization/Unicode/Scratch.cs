using System.Buffers;

namespace MetaCapi.Normalization;

/// <summary>Working space: the caller's stack buffer when that is enough, else a pooled array.</summary>
internal readonly ref struct Scratch<T>
{
    private readonly T[]? _rented;

    public Scratch(Span<T> stack, int length) => Span = length <= stack.Length ? stack : _rented = ArrayPool<T>.Shared.Rent(length);

    public Span<T> Span { get; }

    public void Dispose()
    {
        if (_rented is not null)
        {
            // It held a customer's raw value, and the pool is shared with the whole process.
            ArrayPool<T>.Shared.Return(_rented, clearArray: true);
        }
    }
}
