using System.Runtime.CompilerServices;
using MetaCapi.Catalogue;
using MetaCapi.Normalization;
using MetaCapi.Parsing;
using MetaCapi.Values;

namespace MetaCapi.CompilerServices;

// Text that is not hashed: names, choices, ids and URLs. Each method writes one value after the waiting key, or leaves the key out.
public sealed partial class EventWriter
{
    private static readonly FieldSpec InstagramBusinessAccount = FieldCatalogue.Find("user_data.instagram_business_account_id")!;
    private static readonly FieldSpec InstagramAccount = FieldCatalogue.Find("user_data.ig_account_id")!;

    private ValuePlace _instagramAccount;

    /// <summary>Writes a value as a JSON string, read as the field's role asks.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void WriteText(in Cell value, Field field)
    {
        switch (field.Role)
        {
            case FieldRole.EventKey or FieldRole.DetailId: WriteId(value, field); break;
            case FieldRole.PersonId: WritePersonId(value, field); break;
            case FieldRole.Url: WriteUrl(value, field); break;
            case FieldRole.UserAgent: WriteUserAgent(value, field); break;
            default: WriteFreeText(value, field); break;
        }
    }

    /// <summary>Writes the id of an event, an order, a product or an ad.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void WriteId(in Cell value, Field field)
    {
        if (value.Kind == CellKind.Text && field.LeadPrefix is null && IdText.IsPlain(value.Text))
        {
            WriteString(value.Text, field);
        }
        else
        {
            WriteFreeText(_reader.ReadId(WithoutLeadPrefix(value, field)), field);
        }
    }

    /// <summary>Writes a URL, without any email address or phone number that it holds.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void WriteUrl(in Cell value, Field field)
    {
        if (!TryGetText(value, field, out var url) || !FitsEvent(url, field))
        {
            return;
        }

        if (!IdText.StartsAsWord(url) || !TryWriteUnmarked(url, field))
        {
            WriteSearchedUrl(url, field);
        }
    }

    /// <summary>Writes <c>client_user_agent</c>.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void WriteUserAgent(in Cell value, Field field)
    {
        if (!TryGetText(value, field, out var agent))
        {
            return;
        }

        if (!IdText.StartsAsWord(agent) && IdText.IsPlaceholder(UnicodeText.Trim(agent)))
        {
            CountUnusable(field);
        }
        else
        {
            // A crawler's agent may give its operator's address, which is no customer's.
            WriteUnsearched(agent, field);
        }
    }

    /// <summary>Writes <c>event_name</c>.</summary>
    public void WriteEventName(Cell value, Field field)
    {
        if (!TryGetTrimmedText(value, field, out var name))
        {
            return;
        }

        if (name is "Purchase")
        {
            _traits |= EventTraits.Purchase;
        }
        else if (name.Length > Limits.EventNameLength)
        {
            Fail(field.Path, ErrorCode.TooLarge, "it is longer than Meta's limit of 50 characters");
        }
        else if (_reader.IsPlaceholder(name))
        {
            LeaveOut(Cell.Unusable(), field);
            return;
        }
        else if (field.Spec!.Listed(name) is { } standard && !name.SequenceEqual(standard))
        {
            // It may be a custom event of that spelling, on which the user's campaigns already rely.
            Note(FindingCode.UnlistedValue, field);
        }

        WriteString(name, field);
    }

    /// <summary>Writes one of a field's listed values in Meta's spelling. Any other goes as it is, since Meta may know it.</summary>
    public void WriteChoice(Cell value, Field field)
    {
        if (!TryGetTrimmedText(value, field, out var text))
        {
            return;
        }

        if (field.Spec!.Listed(text) is { } choice)
        {
            WriteListed(choice, field);
        }
        else if (field.Role == FieldRole.PrivacyOption)
        {
            WritePrivacyOptions(text, field);
        }
        else if (_reader.IsPlaceholder(text))
        {
            // The modes would take an action source that is left out for a website's.
            var isNeeded = field.Path == "action_source";
            LeaveOut(isNeeded ? Cell.Unreadable(ErrorCode.MissingValue, "it is a placeholder, and every event needs it") : Cell.Unusable(), field);
        }
        else
        {
            Note(FindingCode.UnlistedValue, field);
            WriteString(text, field);
        }
    }

    /// <summary>Writes a currency code in capitals.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void WriteCurrency(in Cell value, Field field)
    {
        if (!TryGetText(value, field, out var text))
        {
            return;
        }

        var code = CurrencyCode.Parse(text);
        if (!code.IsListed)
        {
            if (!code.IsKnown || IdText.IsPlaceholder(UnicodeText.Trim(text)))
            {
                LeaveOut(Cell.Unreadable(ErrorCode.NotACurrency, "it is not a three-letter ISO 4217 code; translate it with map"), field);
                return;
            }

            Note(FindingCode.UnlistedValue, field);
        }

        var room = Reserve(CurrencyCode.Length + 3);
        (room[1], room[2], room[3]) = ((byte)code.First, (byte)code.Second, (byte)code.Third);
        EndString(room, CurrencyCode.Length, field);
    }

    /// <summary>Closes a <c>user_data</c> that may have an Instagram account.</summary>
    public void EndUserData(JsonScope scope)
    {
        AddInstagramAccount();
        EndObject(scope);
    }

    /// <summary>Meta's guide names one key, and its service is reported to read the other. With both, either finds the account.</summary>
    private void AddInstagramAccount()
    {
        if (Has(InstagramBusinessAccount) && !Has(InstagramAccount))
        {
            var room = Key("\"ig_account_id\":"u8).Reserve(_instagramAccount.Length + 1);
            _instagramAccount.In(_buffer).CopyTo(room);
            EndValue(room, _instagramAccount.Length, ListedFields[InstagramAccount]);
        }
    }

    private Cell WithoutLeadPrefix(Cell value, Field field)
    {
        value = JsonCells.Unwrap(value, _scratch);
        return field.LeadPrefix is { } letters && value is { Kind: CellKind.Text, IsNumberText: false }
            ? Cell.FromText(LeadDownload.WithoutPrefix(value.Text, letters), value.Spelling)
            : value;
    }

    private void WritePersonId(in Cell value, Field field)
    {
        var start = _position + _keyLength;
        WriteFreeText(_reader.ReadPersonId(value), field);
        if (field.Spec == InstagramBusinessAccount && _position > start)
        {
            _instagramAccount = new ValuePlace(start, _position - start - 1);
        }
    }

    private void WriteListed(string choice, Field field)
    {
        _traits |= EventRules.TraitsOf(field.Path, choice);
        WriteString(choice, field);
    }

    /// <summary>Reads a list as Python or PostgreSQL prints it. Meta would ignore an option that it does not know, and the limit would be lost.</summary>
    private void WritePrivacyOptions(ReadOnlySpan<char> text, Field field)
    {
        string? option = null;
        foreach (var range in text.SplitAny("[]{}()'\", "))
        {
            if (!text[range].IsEmpty && (option = field.Spec!.Listed(text[range])) is null)
            {
                Fail(field.Path, ErrorCode.UnknownPrivacyOption, "it is not LDU, the only option that Meta knows; translate it with map, or leave it empty");
                return;
            }
        }

        if (option is not null)
        {
            WriteListed(option, field);
        }
    }

    private void WriteFreeText(in Cell value, Field field)
    {
        if (TryGetText(value, field, out var text))
        {
            WriteString(text, field);
        }
    }

    /// <summary>Writes text, and notes it if it holds an email address or a phone number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void WriteString(ReadOnlySpan<char> text, Field field)
    {
        if (FitsEvent(text, field) && (text is ['(', ..] || !TryWriteUnmarked(text, field)))
        {
            WriteSearchedString(text, field);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryWriteUnmarked(ReadOnlySpan<char> text, Field field)
    {
        var room = Reserve(text.Length + 3);
        if (!JsonText.TryCopyUnmarked(text, room[1..]))
        {
            return false;
        }

        EndString(room, text.Length, field);
        return true;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void WriteSearchedUrl(ReadOnlySpan<char> url, Field field)
    {
        if (ContactText.UrlMayHaveContact(url) && UrlText.WithoutContacts(url, _scratch.Reserve(url.Length * 2)) is var length && length < url.Length)
        {
            Note(FindingCode.PersonalDataInClear, field);
            url = _scratch.Keep(length);
        }

        if (url.IsEmpty || IdText.IsPlaceholder(UnicodeText.Trim(url)))
        {
            LeaveOut(Cell.Unusable(), field);
        }
        else
        {
            WriteUnsearched(url, field);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void WriteSearchedString(ReadOnlySpan<char> text, Field field)
    {
        if (ContactText.MayHaveContact(text) && ContactText.HasContact(text))
        {
            Note(FindingCode.PersonalDataInClear, field);
        }

        WriteUnsearched(text, field);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void WriteUnsearched(ReadOnlySpan<char> text, Field field)
    {
        if (FitsEvent(text, field))
        {
            var room = Reserve((text.Length * JsonText.MostBytesPerChar) + 3);
            EndString(room, JsonText.Write(text, room[1..]), field);
        }
    }
}
