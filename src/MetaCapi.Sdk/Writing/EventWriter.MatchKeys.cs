using System.Runtime.CompilerServices;
using System.Text;
using MetaCapi.Catalogue;
using MetaCapi.Hashing;
using MetaCapi.Normalization;
using MetaCapi.Values;
using static MetaCapi.Hashing.Sha256Constants;

namespace MetaCapi.CompilerServices;

// The keys of user_data. A hashed value is normalized straight into the hash queue, and the output keeps a gap for its digest.
public sealed partial class EventWriter
{
    private const int NamePrefixLetters = 5;

    private Country _country;

    /// <summary>Sets the country by which this row's phone, state and postal code are read, if the value names one.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void UseCountry(in Cell value)
    {
        if ((value.Kind == CellKind.Text ? Country.Parse(value.Text) : FirstCountryIn(value)) is { IsKnown: true } country)
        {
            _country = country;
        }
    }

    /// <summary>Normalizes a value by the field's own rule and writes its SHA-256.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void WriteHashed(in Cell value, Field field)
    {
        if (value.Kind == CellKind.Text && value.Text.Length < HexLength)
        {
            Normalize(value.Text, value.Spelling, field);
        }
        else
        {
            WriteHashedSlowly(value, field);
        }
    }

    /// <summary>Writes the SHA-256 of a value exactly as the mapping's own steps left it.</summary>
    public void WriteHashedAsIs(Cell value, Field field)
    {
        value = field.Role == FieldRole.PersonId ? _reader.ReadPersonId(value) : value;
        if (!TryGetText(value, field, out var text) || TryPassDigest(text, field) || !FitsEvent(text, field))
        {
            return;
        }

        // Hashing "n/a" would make all such customers one person.
        if (field.Type == FieldType.Email && !text.Contains('@'))
        {
            CountUnusable(field);
            return;
        }

        if (field.Type == FieldType.Phone && LacksCallingCode(text))
        {
            Note(FindingCode.PhoneWithoutCountry, field);
        }

        Queue(Encoding.UTF8.GetBytes(text, _hashes.Reserve(text.Length * 3)), field);
    }

    /// <summary>Writes one public IP address, without its port.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void WriteIpAddress(in Cell value, Field field)
    {
        if (TryGetText(value, field, out var text) && FitsEvent(text, field))
        {
            var room = Reserve(NormalizedCapacity(text) + 3);
            if (IpText.Normalize(text, room[1..]) is > 0 and var length && IpRange.IsPublic(room.Slice(1, length)))
            {
                EndString(room, length, field);
            }
            else
            {
                CountUnusable(field);
            }
        }
    }

    /// <summary>Writes <c>fbc</c> or <c>fbp</c>, unchanged, if it has Meta's form.</summary>
    public void WriteCookie(Cell value, Field field)
    {
        if (!TryGetTrimmedText(value, field, out var text))
        {
            return;
        }

        if (!(field.Type == FieldType.ClickId ? BrowserId.IsValidFbc(text) : BrowserId.IsValidFbp(text)))
        {
            CountUnusable(field);
            return;
        }

        if (field.Type == FieldType.ClickId)
        {
            // A time in another unit fits no event.
            _clickTime = BrowserId.Milliseconds(text) / 1000 ?? long.MaxValue;
        }

        WriteString(text, field);
    }

    /// <summary>The room that the normalizers ask for.</summary>
    private static int NormalizedCapacity(ReadOnlySpan<char> text) => (text.Length * 12) + 128;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private Country FirstCountryIn(in Cell value)
    {
        var items = Steps.Items(value);
        return items.MoveNext() && items.Current.Kind == CellKind.Text ? Country.Parse(items.Current.Text) : default;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void WriteHashedSlowly(in Cell cell, Field field)
    {
        var value = JsonCells.Unwrap(cell, _scratch);
        if (value.IsList && _keyLength != 0)
        {
            WriteList(value, field);
            return;
        }

        if (value.Kind is CellKind.Instant or CellKind.LocalTime or CellKind.Date && field.Type is >= FieldType.BirthDate and <= FieldType.BirthYear)
        {
            var date = value.Clock;
            value = field.Type switch
            {
                FieldType.BirthDay => date.Day,
                FieldType.BirthMonth => date.Month,
                FieldType.BirthYear => date.Year,
                _ => DateOnly.FromDateTime(date),
            };
        }

        if (TryGetText(value, field, out var text) && !TryPassDigest(text, field) && FitsEvent(text, field))
        {
            Normalize(text, value.Spelling, field);
        }
    }

    /// <summary>A stored <c>external_id</c> that is no digest came from <c>hash: false</c>, and must stay as it is.</summary>
    private void WriteStoredExternalId(in Cell value, Field field)
    {
        if (value.Kind != CellKind.Text || !TryPassDigest(value.Text, field))
        {
            WritePersonId(value, field);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Normalize(ReadOnlySpan<char> text, Spelling spelling, Field field)
    {
        var room = _hashes.Reserve(NormalizedCapacity(text));
        var length = field.Type switch
        {
            FieldType.Email => EmailAddress.Normalize(text, room),
            FieldType.Phone => NormalizePhone(text, room, field),
            FieldType.Name => PersonName.Normalize(text, room),
            FieldType.NamePrefix => PersonName.Prefix(text, NamePrefixLetters, room),
            FieldType.Initial => PersonName.Prefix(text, 1, room),
            FieldType.BirthDate => BirthDate.Normalize(text, _reader.SpellingOf(spelling), room),
            FieldType.BirthDay => BirthDate.Day(text, room),
            FieldType.BirthMonth => BirthDate.Month(text, room),
            FieldType.BirthYear => BirthDate.Year(text, room),
            FieldType.Gender => Gender.Normalize(text, room),
            FieldType.City => Place.City(text, room),
            FieldType.State => Place.State(text, _country, room),
            FieldType.PostalCode => PostalCode.Normalize(text, _country, room),
            FieldType.Country => Country.Parse(text) is { IsKnown: true } country ? country.Write(room) : 0,
            _ => ExternalId.Normalize(text, room),
        };

        if (length == 0)
        {
            var isRounded = field.Type is FieldType.Phone or FieldType.ExternalId && PhoneNumber.IsScientificNotation(text);
            CountUnusable(field, isRounded ? ValueReader.Rounded : null);
        }
        else if (length <= 2 && LetterDigests.Find(room[..length]) is { IsEmpty: false } digest)
        {
            var output = Reserve(HexLength + 3);
            digest[..HexLength].CopyTo(output[1..]);
            EndString(output, HexLength, field);
        }
        else
        {
            Queue(length, field);
        }
    }

    private int NormalizePhone(ReadOnlySpan<char> text, Span<byte> room, Field field)
    {
        var length = PhoneNumber.Normalize(text, _country, room, out var lacksCallingCode);
        if (lacksCallingCode)
        {
            Note(FindingCode.PhoneWithoutCountry, field);
        }

        return length;
    }

    /// <summary>For a number that the mapping hashes itself: whether it is national, so that our own rule would add a code or miss one.</summary>
    private bool LacksCallingCode(ReadOnlySpan<char> text)
    {
        var room = _hashes.Reserve(NormalizedCapacity(text));
        var length = PhoneNumber.Normalize(text, _country, room, out var lacksCallingCode);
        return lacksCallingCode || length > text.TrimStart('0').Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Queue(int length, Field field)
    {
        _hashes.Commit(length, target: _position + _keyLength + 1);
        EndString(Reserve(HexLength + 3), HexLength, field);
    }

    private bool TryPassDigest(ReadOnlySpan<char> text, Field field)
    {
        if (text.Length < HexLength || !DigestText.TryFind(text, out var digest))
        {
            return false;
        }

        if (DigestText.IsOfNothing(digest))
        {
            LeaveOut(default, field);
            return true;
        }

        var room = Reserve(digest.Length + 3);
        Ascii.FromUtf16(digest, room[1..], out _);
        Ascii.ToLowerInPlace(room.Slice(1, HexLength), out _);
        EndString(room, digest.Length, field);
        return true;
    }
}
