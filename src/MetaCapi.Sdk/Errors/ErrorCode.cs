namespace MetaCapi;

/// <summary>Why a row failed. Users see each name in snake_case and may rely on it, so none is ever renamed. Each has an entry in docs/codes.md.</summary>
internal enum ErrorCode : byte
{
    InvalidRow,
    MissingValue,
    UnusableValue,
    NotANumber,
    AmbiguousNumber,
    NotAWholeNumber,
    RoundedNumber,
    NegativeValue,
    NotACurrency,
    CurrencyMismatch,
    NotABoolean,
    NotATime,
    AmbiguousTime,
    EventTooOld,
    EventInFuture,
    UnreadableCondition,
    UnknownPrivacyOption,
    NoMatchKey,
    BroadMatchKeys,
    WrongShape,
    InvalidJson,
    AmbiguousKey,
    UnknownKey,
    TooLarge,
    StepFailed,
    MalformedRow,
    UnreadableRow,
    UnhashedValue,
    DamagedReject,
    NoPixel,
    Refused,
    NotDelivered,
    Unconfirmed,
    SdkFault,
}

/// <summary>A code, and the sentence that tells a person of this case. It never holds one of the row's values.</summary>
internal readonly record struct RowFault(ErrorCode Code, string Reason)
{
    /// <summary>A digest of the malformed record, which tells it from another with the same fault; 0 if there is none.</summary>
    public ulong Record { get; init; }
}
