using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using MetaCapi.Catalogue;
using MetaCapi.Hashing;
using MetaCapi.Normalization;
using static MetaCapi.Hashing.Sha256Constants;

namespace MetaCapi.CompilerServices;

public sealed partial class Steps
{
    internal const string TooLong = "it is longer than the limit of 256 KiB for an event";

    /// <summary>The <c>cast_string</c> step.</summary>
    public Cell CastString(Cell value) => TryGetText(ref value, out var text) ? Cell.FromText(text, value.Spelling) : value;

    /// <summary>The <c>trim</c> step.</summary>
    public Cell Trim(Cell value) => TryGetText(ref value, out var text) ? Cell.FromText(UnicodeText.Trim(text), value.Spelling) : value;

    /// <summary>The <c>lower</c> step.</summary>
    public Cell Lower(Cell value) =>
        TryGetShortText(ref value, out var text) ? Keep(UnicodeText.Lower(text, _scratch.Reserve((text.Length * 4) + 16)), value.Spelling) : value;

    /// <summary>The <c>upper</c> step.</summary>
    public Cell Upper(Cell value) =>
        TryGetShortText(ref value, out var text) ? Keep(UnicodeText.Upper(text, _scratch.Reserve((text.Length * 4) + 16)), value.Spelling) : value;

    /// <summary>The <c>normalize</c> and <c>normalize_email</c> steps.</summary>
    public Cell Normalize(Cell value) => Lower(Trim(value));

    /// <summary>The <c>normalize_phone</c> step: digits only.</summary>
    public Cell NormalizePhone(Cell value)
    {
        if (!TryGetShortText(ref value, out var text))
        {
            return value;
        }

        if (PhoneNumber.IsScientificNotation(text))
        {
            return Cell.Unusable(ErrorCode.RoundedNumber);
        }

        var digits = _scratch.Reserve(text.Length);
        var length = 0;
        foreach (var c in text)
        {
            if (Digits.Value(c) is >= 0 and var digit)
            {
                digits[length++] = (char)('0' + digit);
            }
        }

        return length == 0 ? Cell.Unusable() : Keep(length);
    }

    /// <summary>The <c>sha256</c> step where its result is needed at once. As a match key's last step it is queued instead.</summary>
    public Cell Sha256(Cell value)
    {
        if (!TryGetShortText(ref value, out var text))
        {
            return value;
        }

        Span<byte> hex = stackalloc byte[HexLength];
        var room = _scratch.Reserve((text.Length * 2) + HexLength);
        var bytes = MemoryMarshal.AsBytes(room);
        PlatformSha256.WriteHex(bytes[..Encoding.UTF8.GetBytes(text, bytes)], hex);
        Ascii.ToUtf16(hex, room, out _);
        return Keep(HexLength);
    }

    /// <summary>The <c>sha256</c> step on the way to <c>em</c>. Hashing "n/a" would make all such customers one person.</summary>
    public Cell Sha256OfEmail(Cell value) => TryGetText(ref value, out var text) && !text.Contains('@') ? Cell.Unusable() : Sha256(value);

    /// <summary>The <c>first_ip</c> step: the client's address from a forwarded list.</summary>
    public Cell FirstIp(Cell value) =>
        TryGetText(ref value, out var text) ? Cell.FromText(UnicodeText.Trim(text.IndexOf(',') is >= 0 and var comma ? text[..comma] : text)) : value;

    /// <summary>Starts a <c>concat</c>.</summary>
    public Concatenation Concat() => new(_scratch);

    /// <summary>Builds <c>fbc</c> from a click id, or a URL that has one, and the time when it was first seen. A whole cookie stays as it is.</summary>
    public Cell BuildFbc(Cell clickId, Cell seenAt)
    {
        if (!TryGetShortText(ref clickId, out var text))
        {
            return clickId;
        }

        text = UnicodeText.Trim(text);
        if (ClickId.FindCookie(text) is { IsEmpty: false } cookie)
        {
            return cookie;
        }

        var id = ClickId.Find(text);
        var time = id.IsEmpty ? default : _reader.ReadEpochMilliseconds(seenAt);
        if (!time.HasValue)
        {
            return time.IsMissing ? Cell.Unusable() : time;
        }

        var room = _scratch.Reserve(id.Length + CellText.LongestScalar);
        "fb.1.".CopyTo(room);
        time.Integer.TryFormat(room[5..], out var digits, default, CultureInfo.InvariantCulture);
        room[5 + digits] = '.';
        id.CopyTo(room[(6 + digits)..]);
        return Keep(6 + digits + id.Length);
    }

    // For the steps that need room in proportion to their input.
    private bool TryGetShortText(scoped ref Cell value, out ReadOnlySpan<char> text)
    {
        if (TryGetText(ref value, out text) && text.Length > Limits.EventBytes)
        {
            value = Cell.Failed(ErrorCode.TooLarge, TooLong);
        }

        return value.HasValue;
    }
}
