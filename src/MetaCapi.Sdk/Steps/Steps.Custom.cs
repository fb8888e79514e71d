namespace MetaCapi.CompilerServices;

// What a call to a user's own step needs. Each TryRead gives the step's argument, or leaves in the cell what to return instead.
public sealed partial class Steps
{
    /// <summary>Reads the value as text.</summary>
    public bool TryRead(scoped ref Cell value, out ReadOnlySpan<char> text) => TryGetShortText(ref value, out text);

    /// <summary>Reads the value as an amount.</summary>
    public bool TryRead(scoped ref Cell value, out decimal number)
    {
        value = CastFloat(value);
        number = value.HasValue ? value.Number : 0;
        return value.HasValue;
    }

    /// <summary>Reads the value as a whole number.</summary>
    public bool TryRead(scoped ref Cell value, out long number)
    {
        value = CastInt(value);
        number = value.Integer;
        return value.HasValue;
    }

    /// <summary>Reads the value as a boolean.</summary>
    public bool TryRead(scoped ref Cell value, out bool flag)
    {
        value = Insist(_reader.ReadBoolean(value));
        flag = value.Integer != 0;
        return value.HasValue;
    }

    /// <summary>Reads the value as a moment.</summary>
    public bool TryRead(scoped ref Cell value, out DateTimeOffset time)
    {
        var offset = value.Kind == CellKind.Instant ? value.Offset : TimeSpan.Zero;
        value = Insist(_reader.ReadEpochMilliseconds(value));
        time = value.HasValue ? DateTimeOffset.FromUnixTimeMilliseconds(value.Integer).ToOffset(offset) : default;
        return value.HasValue;
    }

    /// <summary>Room for a span-based step's result: four times its input, and 256 characters more.</summary>
    public Span<char> RoomFor(ReadOnlySpan<char> input) => _scratch.Reserve((input.Length * 4) + 256);

    /// <summary>The first characters of the room, as the step's result. None, or a negative count, is a missing value.</summary>
    public Cell Written(int length) => Keep(Math.Max(0, length));

    /// <summary>Fails the row for a step that threw. The exception's message is withheld, since it may quote the value.</summary>
    public static Cell Threw(string step, Exception exception) => Cell.Failed(ErrorCode.StepFailed, $"the step {step} threw {exception.GetType().Name}");
}
