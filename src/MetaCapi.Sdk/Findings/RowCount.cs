using System.Runtime.CompilerServices;

namespace MetaCapi;

/// <summary>A count of rows that remembers the numbers of the first few.</summary>
internal struct RowCount
{
    public const int MostRemembered = 5;

    private InlineArray5<long> _first;

    public long Count { get; private set; }

    private readonly int Remembered => (int)Math.Min(Count, MostRemembered);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(long row)
    {
        if (Count < MostRemembered)
        {
            _first[(int)Count] = row;
        }

        Count++;
    }

    /// <summary>Adds rows that come after these.</summary>
    public void Add(in RowCount later)
    {
        for (var i = 0; i < later.Remembered; i++)
        {
            Add(later._first[i]);
        }

        Count += later.Count - later.Remembered;
    }

    public readonly Finding ToFinding(FindingCode code, string? field) =>
        new() { Code = code.Name(), Field = field, Count = Count, FirstRows = _first[..Remembered].ToArray() };
}
