namespace MetaCapi.Cli;

/// <summary>What to do about a failure whose reason does not already say.</summary>
internal static class Fixes
{
    public static string? For(FailedRow row) => row switch
    {
        { Kind: FailureKind.Refused } => "Meta refused the event itself. Mend the row or the mapping.",
        { Kind: FailureKind.NotDelivered } => "Meta does not have these events, so it is safe to send them again.",
        { Kind: FailureKind.Unconfirmed } => "Meta may have these events. Sending them again is safe if they have an event_id.",
        { Reason: EventAge.TooOld } => "Send rows sooner. Events from a shop (physical_store) may be 62 days old.",
        { Reason: EventAge.TooOldForStore } => "Send rows sooner.",
        { Field: "user_data", Reason: "the row has no usable match key" } => "Map more of email, phone, external_id and IP address, or skip such rows with where.",
        _ when row.Reason.StartsWith("it is not a number", StringComparison.Ordinal) || row.Reason.StartsWith("it is not a whole number", StringComparison.Ordinal) =>
            "Mend those cells in the source, or check that the rule reads the right column.",
        _ when row.Reason.StartsWith("it is missing", StringComparison.Ordinal) => "Fill the column, give the rule a default, or skip such rows with where.",
        _ => null,
    };
}
