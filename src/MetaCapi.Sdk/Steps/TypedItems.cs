using System.ComponentModel;

namespace MetaCapi.CompilerServices;

/// <summary>For generated code: enumerates a list or a set behind an interface without allocating, and anything else as usual.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public ref struct TypedItems<T>
{
    private readonly IReadOnlyList<T>? _list;
    private readonly IEnumerator<T>? _other;
    private HashSet<T>.Enumerator _set;
    private int _index = -1;

    internal TypedItems(IEnumerable<T> collection)
    {
        if (collection is HashSet<T> set)
        {
            _set = set.GetEnumerator();
        }
        else
        {
            _list = collection as IReadOnlyList<T>;
            _other = _list is null ? collection.GetEnumerator() : null;
        }
    }

    /// <summary>The current item.</summary>
    public T Current => _list is not null ? _list[_index] : _other is not null ? _other.Current : _set.Current;

    /// <summary>Lets <c>foreach</c> use this.</summary>
    public readonly TypedItems<T> GetEnumerator() => this;

    /// <summary>Moves to the next item.</summary>
    public bool MoveNext() => _list is not null ? ++_index < _list.Count : _other?.MoveNext() ?? _set.MoveNext();

    /// <summary>Ends the enumeration.</summary>
    public readonly void Dispose() => _other?.Dispose();
}
