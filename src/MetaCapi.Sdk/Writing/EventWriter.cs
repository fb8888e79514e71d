using System.Buffers;
using System.ComponentModel;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MetaCapi.Hashing;
using MetaCapi.Values;

namespace MetaCapi.CompilerServices;

/// <summary>
/// For generated code: writes one event after another as UTF-8. Each value ends with a comma, which the
/// closing bracket replaces. The first failure is kept and the rest of the row runs on, so a mapper needs no branches.
/// </summary>
/// <remarks>
/// The common writes take their cell by reference, since copying one that was just built stalls the processor. They are not
/// inlined: that would use up the JIT's budget for a mapper, which is better spent on copying its constant keys.
/// </remarks>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed partial class EventWriter
{
    private readonly HashQueue _hashes = new(Sha256Engine.Default);
    private readonly Scratch _scratch = new();
    private readonly ValueReader _reader;
    private readonly TimeProvider _time;

    private byte[] _buffer = ArrayPool<byte>.Shared.Rent(4096);
    private int _position = 1;

    // A key waits beyond _position, and counts only once its value follows.
    private int _keyLength;

    // What is known of the current event.
    private int _eventStart;
    private ulong _fields;
    private EventTraits _traits;
    private Landmarks _landmarks;
    private long _eventTime;
    private long _clickTime;
    private bool _isAtMidnight;
    private bool _isValueNegative;
    private bool _isSkipped;
    private bool _isStored;

    internal EventWriter(TimeProvider time)
    {
        _time = time;
        _buffer[0] = (byte)'[';
        _reader = new ValueReader(_scratch);
        Steps = new Steps(_reader);
    }

    /// <summary>The steps that rules apply to values.</summary>
    public Steps Steps { get; }

    internal int Length => _position;

    /// <summary>The settings of the latest mapper.</summary>
    internal MappingSettings Settings => _reader.Settings;

    /// <summary>Applies a mapping's settings to the current event.</summary>
    public Steps Use(MappingSettings settings)
    {
        if (_reader.Settings != settings)
        {
            _reader.Settings = settings.Problem is null ? settings : throw new MappingException(settings.Problem);
        }

        _fields = settings.ConstantFields;
        _traits = settings.ConstantTraits;
        _country = settings.DefaultCountry;
        _reader.Currency = settings.ConstantCurrency;
        return Steps;
    }

    /// <summary>Starts a member, given as <c>"name":</c>. It is left out unless a value follows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public EventWriter Key(ReadOnlySpan<byte> key)
    {
        _keyLength = 0;

        // Shorter for the JIT than CopyTo, which counts when a mapper inlines this once for each key.
        Unsafe.CopyBlockUnaligned(ref Room(key.Length), ref MemoryMarshal.GetReference(key), (uint)key.Length);
        _keyLength = key.Length;
        return this;
    }

    /// <summary>Starts an item of an array.</summary>
    public EventWriter Item()
    {
        _keyLength = 0;
        return this;
    }

    /// <summary>Writes whole members or items, each ending with a comma.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void WriteConstant(ReadOnlySpan<byte> json) => Key(json).Advance(0);

    /// <summary>Skips the row unless the condition holds. A value that cannot be compared fails the row instead.</summary>
    public bool Meets(Cell condition, Field field)
    {
        if (condition.Kind is CellKind.Unreadable or CellKind.Failed)
        {
            Fail(field.Path, condition.Code == ErrorCode.CurrencyMismatch ? condition.Code : ErrorCode.UnreadableCondition, condition.Text.ToString());
        }

        _isSkipped = condition is not { Kind: CellKind.Boolean, Integer: not 0 };
        return !_isSkipped;
    }

    /// <summary>Counts a rule as filled if a value that it reads but does not write is there.</summary>
    public void Watch(Cell value, Field field) => Notes.FilledRules[field.Rule] |= !value.IsMissing;

    internal void BeginEvent()
    {
        _eventStart = _position;
        (_fields, _traits, _country, _landmarks, _clickTime) = (0, EventTraits.None, default, default, 0);
        (_isSkipped, _isStored, _isAtMidnight, _isValueNegative) = (false, false, false, false);
        (_failure, _moneyFault, PlainContactKey) = (null, default, null);
        _noted.Clear();
        _scratch.Reset();
        WriteConstant("{"u8);
    }

    /// <summary>Checks the event, and either adds it to <paramref name="events"/> or takes it back.</summary>
    internal bool TryEndEvent(long row, List<EventInfo> events, out RowError error)
    {
        Notes.Rows++;
        if (_failure is null && !_isSkipped)
        {
            CheckEvent();
        }

        if (_failure is not null || _isSkipped)
        {
            error = Refuse(row);
            return false;
        }

        Close((byte)'}');
        Reopen(_eventStart);
        Describe(row, events);
        if (_noted.Count > 0 || _isAtMidnight)
        {
            KeepNotes(row);
        }

        error = default;
        _hashes.FlushIfFull(_buffer);
        return true;
    }

    internal void DiscardEvent()
    {
        _hashes.DropFrom(_eventStart);
        _position = _eventStart;
    }

    internal int WriteStored(ReadOnlySpan<byte> eventJson)
    {
        var offset = _position;
        WriteConstant(eventJson);
        WriteConstant(","u8);
        Reopen(offset);
        return offset;
    }

    internal ReadOnlyMemory<byte> Complete()
    {
        ObjectDisposedException.ThrowIf(_buffer.Length == 0, typeof(EventBatch));
        _hashes.Flush(_buffer);
        var length = Math.Max(_position, 2);
        _buffer[length - 1] = (byte)']';
        return _buffer.AsMemory(0, length);
    }

    internal ReadOnlyMemory<byte> Slice(int offset, int length) => _buffer.AsMemory(offset, length);

    internal void Clear()
    {
        _hashes.DropFrom(0);
        (_position, _now) = (1, 0);
        UnusableValues?.Clear();
        Notes.Clear();
        _bound?.Release();
    }

    internal void ReturnBuffer()
    {
        Return(_buffer);
        _buffer = [];
        Clear();
    }

    // Events hold IP addresses and the like, which the pool's next user must not find.
    private static void Return(byte[] buffer)
    {
        if (buffer.Length > 0)
        {
            ArrayPool<byte>.Shared.Return(buffer, clearArray: true);
        }
    }

    /// <summary>Turns the bracket that an earlier <see cref="Complete"/> may have left before an event back into a comma.</summary>
    private void Reopen(int eventStart) => _buffer[eventStart - 1] = eventStart == 1 ? (byte)'[' : (byte)',';

    [MethodImpl(MethodImplOptions.NoInlining)]
    private RowError Refuse(long row)
    {
        DiscardEvent();
        if (_failure is { } fault)
        {
            return new RowError(row, _failedField, fault);
        }

        Notes.Skipped.Add(row);
        return new RowError(row, null, "skipped by where") { IsSkipped = true };
    }

    // Filled in place, since it is too large to copy for each row.
    private void Describe(long row, List<EventInfo> events)
    {
        CollectionsMarshal.SetCount(events, events.Count + 1);
        ref var added = ref CollectionsMarshal.AsSpan(events)[^1];
        (added.Offset, added.Length, added.Row, added.EventTime) = (_eventStart, _position - 1 - _eventStart, row, _eventTime);
        (added.Fields, added.Traits, added.IsVerbatim, added.IsWithheld) = (_fields, _traits, false, false);
        added.Landmarks = _landmarks;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void KeepNotes(long row)
    {
        foreach (var (code, field, _) in _noted)
        {
            Notes.Findings.Add(code, field, row);
        }

        if (_isAtMidnight)
        {
            Notes.AtMidnight.Add(row);
        }
    }

    /// <summary>Room after the waiting key. It is exactly as large as asked, so that the JIT can drop the bounds checks on it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<byte> Reserve(int size) => MemoryMarshal.CreateSpan(ref Room(size), size);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref byte Room(int size)
    {
        var (buffer, start) = (_buffer, (uint)(_position + _keyLength));
        if ((ulong)start + (uint)size > (uint)buffer.Length)
        {
            buffer = Grow(size);
        }

        return ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(buffer), start);
    }

    /// <summary>Keeps the waiting key and the first bytes of the reserved room.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Advance(int size)
    {
        _position += _keyLength + size;
        _keyLength = 0;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private byte[] Grow(int size)
    {
        ObjectDisposedException.ThrowIf(_buffer.Length == 0, typeof(EventBatch));
        var used = _position + _keyLength;
        var larger = ArrayPool<byte>.Shared.Rent(Math.Max(checked(used + size), (int)Math.Min(2L * _buffer.Length, Array.MaxLength)));
        _buffer.AsSpan(0, used).CopyTo(larger);
        Return(_buffer);
        return _buffer = larger;
    }
}
