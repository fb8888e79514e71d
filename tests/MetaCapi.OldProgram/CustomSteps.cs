namespace MetaCapi.OldProgram;

internal sealed record Lead(string Code, string Email, DateTimeOffset Time, long Visits, double Score, bool IsNew, string Cart);

[CapiMapper<Lead>("steps.capi.yaml")]
internal sealed partial class LeadMapper;

/// <summary>A step for each kind of value, since generated code reads each through a different method.</summary>
internal static class CustomSteps
{
    public static readonly Lead Row = new("abc", "greta.lindner@example.com", Rig.EventTime.AddHours(-1), 4, 2.5, true, """[{ "id": "A-1", "quantity": 2 }]""");

    public static readonly string Expected = $$"""
        {
          "event_name": "Lead",
          "event_time": {{Rig.EventSeconds}},
          "event_id": "lead-abc",
          "action_source": "email",
          "user_data": { "em": "{{Expect.Sha256("greta.lindner@example.com")}}" },
          "custom_data": { "contents": [{ "id": "A-1", "quantity": 2 }], "reversed": "cba", "next_visit": 5, "half_score": 1.25, "is_known": false }
        }
        """;

    public static Task CheckAsync() => Rig.ExpectEventAsync([Row], new LeadMapper(), Expected);

    public static DateTimeOffset HourLater(DateTimeOffset value) => value.AddHours(1);

    public static string Prefix(string value, string prefix) => prefix + value;

    public static long Next(long value) => checked(value + 1);

    public static decimal Half(decimal value) => value / 2;

    public static bool Not(bool value) => !value;

    public static int Reverse(ReadOnlySpan<char> value, Span<char> result)
    {
        value.CopyTo(result);
        result[..value.Length].Reverse();
        return value.Length;
    }
}
