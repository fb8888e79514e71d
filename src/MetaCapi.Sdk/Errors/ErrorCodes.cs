using System.Text.Json;

namespace MetaCapi;

/// <summary>How error codes are spelled for users, and what to do about each.</summary>
internal static class ErrorCodes
{
    private static readonly string[] Names = Array.ConvertAll(Enum.GetNames<ErrorCode>(), JsonNamingPolicy.SnakeCaseLower.ConvertName);

    public static string Name(this ErrorCode code) => Names[(int)code];

    /// <summary>Null for a code of a later version.</summary>
    public static ErrorCode? Parse(string name) => Array.IndexOf(Names, name) is >= 0 and var index ? (ErrorCode)index : null;

    /// <summary>The code of a failure of which no more is known than how far the row got.</summary>
    public static ErrorCode Of(FailureKind kind) => kind switch
    {
        FailureKind.Refused => ErrorCode.Refused,
        FailureKind.NotDelivered => ErrorCode.NotDelivered,
        FailureKind.Unconfirmed => ErrorCode.Unconfirmed,
        _ => ErrorCode.InvalidRow,
    };

    /// <summary>What to do; null where the failure's own reason says it.</summary>
    public static string? Fix(this ErrorCode code) => code switch
    {
        ErrorCode.MissingValue => "Fill the column, give the rule a default, or skip such rows with where.",
        ErrorCode.UnusableValue => "Mend those cells in the source, or drop required from the rule.",
        ErrorCode.NotANumber or ErrorCode.NotAWholeNumber => "Mend those cells in the source, or check that the rule reads the right column.",
        ErrorCode.NegativeValue => "Skip refunds with where, such as {total: {min: 0}}, or send them as an event of your own.",
        ErrorCode.CurrencyMismatch => "Read the currency from the column that belongs to this amount.",
        ErrorCode.EventTooOld => "Send rows sooner. Events from a shop (physical_store) may be 62 days old.",
        ErrorCode.UnreadableCondition => "Mend those cells, or list the column's own words in the condition, such as {not: [X, ja]}.",
        ErrorCode.NoMatchKey => "Map more of email, phone, external_id and IP address, or skip such rows with where.",
        ErrorCode.Refused => "Meta refused the event itself. Mend the row or the mapping.",
        ErrorCode.NotDelivered => "Meta does not have these events, so it is safe to send them again.",
        ErrorCode.Unconfirmed => "Meta may have these events. A replay sends those that it can deduplicate, and skips the others.",
        _ => null,
    };
}
