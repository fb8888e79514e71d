using System.Runtime.InteropServices;
using MetaCapi.Jobs.Parallel;

namespace MetaCapi.Cli;

/// <summary>One thread's block of rows in a <see cref="Preview"/>, and what mapping it gave.</summary>
internal sealed class PreviewWorker(Preview preview, IEventMapper<TableRow> mapper, CopiedRows block, EventBatch batch) : IBlockWorker
{
    private readonly List<FailedRow> _failures = [];
    private Memory<byte> _array;
    private long _firstRow;
    private bool _hasMessaging;

    public EventBatch Batch => batch;

    public IReadOnlyList<FailedRow> Failures => _failures;

    public MatchKeyTally Keys { get; } = new();

    /// <summary>How many rows <c>where</c> skipped.</summary>
    public int Skipped { get; private set; }

    /// <summary>What stopped the mapping. The rows before it are in the batch.</summary>
    public SdkFaultException? Fault { get; private set; }

    public bool Read()
    {
        _firstRow = preview.Fill(block);
        return block.Count > 0;
    }

    public void Map()
    {
        batch.Clear();
        _failures.Clear();
        Keys.Clear();
        (Skipped, _hasMessaging) = (0, false);
        try
        {
            MapRows();
        }
        catch (SdkFaultException fault)
        {
            Fault = fault;
        }

        // The array becomes JSON Lines in place: the byte after each event is a comma or the closing bracket.
        _array = MemoryMarshal.AsMemory(batch.Complete());
        var array = _array.Span;
        foreach (ref readonly var added in batch.Events)
        {
            array[added.Offset + added.Length] = (byte)'\n';
            _hasMessaging |= added.IsMessaging;
            Keys.AddEvent(added.Fields);
        }

        Keys.AddUnusable(batch);
    }

    public void Write() => preview.Take(this);

    /// <summary>The events that a send would post, once the batch has been audited.</summary>
    public ReadOnlySpan<byte> Lines(out int withheld)
    {
        withheld = 0;
        if (batch.Count == 0)
        {
            return [];
        }

        // The audit completed the batch again, which put the bracket back.
        var array = _array.Span;
        array[^1] = (byte)'\n';

        // Without a ledger, only messaging events are ever withheld.
        if (!_hasMessaging)
        {
            return array[1..];
        }

        var end = 1;
        foreach (ref readonly var added in batch.Events)
        {
            if (added.IsWithheld)
            {
                withheld++;
                continue;
            }

            array.Slice(added.Offset, added.Length + 1).CopyTo(array[end..]);
            end += added.Length + 1;
        }

        return array[1..end];
    }

    private void MapRows()
    {
        for (var i = 0; i < block.Count; i++)
        {
            if (batch.TryAdd(mapper, block.MoveTo(i), _firstRow + i, out var error))
            {
                continue;
            }

            if (error.IsSkipped)
            {
                Skipped++;
            }
            else
            {
                _failures.Add(new FailedRow(error));
            }
        }
    }
}
