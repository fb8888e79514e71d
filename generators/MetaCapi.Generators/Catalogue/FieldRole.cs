namespace MetaCapi.Catalogue;

/// <summary>What a field's value stands for, where that decides how it is read.</summary>
internal enum FieldRole : byte
{
    None,

    /// <summary>An id by which Meta or the ledger tells events apart. One that has lost digits fails the row.</summary>
    EventKey,

    /// <summary>The id of a product, a shop or an ad.</summary>
    DetailId,

    /// <summary>An id in <c>user_data</c>.</summary>
    PersonId,
    UserAgent,
    Url,

    /// <summary>Money in the event's currency.</summary>
    Amount,

    /// <summary>A limit on how Meta may use the event, which must never be lost to a spelling.</summary>
    PrivacyOption,
}
