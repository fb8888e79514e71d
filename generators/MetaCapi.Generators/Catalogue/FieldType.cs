namespace MetaCapi.Catalogue;

/// <summary>What a field holds, which decides how its value is checked, normalized and written.</summary>
internal enum FieldType : byte
{
    /// <summary>A key that the catalogue does not type: the value keeps the type that it has.</summary>
    Any,
    Object,
    Text,
    Choice,
    Currency,
    EventName,
    Integer,
    Number,
    Boolean,

    /// <summary>A boolean that Meta spells 0 or 1.</summary>
    Flag,
    Time,
    EventTime,

    /// <summary>The 16 places of <c>extinfo</c>.</summary>
    Places,
    IpAddress,
    ClickId,
    BrowserId,

    // Everything from here on is hashed.
    Email,
    Phone,
    Name,
    NamePrefix,
    Initial,
    BirthDate,
    BirthDay,
    BirthMonth,
    BirthYear,
    Gender,
    City,
    State,
    PostalCode,
    Country,
    ExternalId,
}

/// <summary>Whether a field is one value, an array, or either.</summary>
internal enum Arity : byte
{
    One,
    OneOrMany,
    Many,
}
