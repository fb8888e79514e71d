using static MetaCapi.Etl.Tests.Jobs.JobRig;

namespace MetaCapi.Etl.Tests.Jobs;

public sealed class GateConditionTests : IDisposable
{
    private const string Zoned = "settings: {timezone: Asia/Tokyo, culture: de-DE}";
    private const string Formatted = "original_event_data: {event_time: {source: v, format: ddMMyyyy}}";

    private readonly JobRig _rig = new();

    [Theory]
    [InlineData("", "{min: 1, max: 500}", "1;500.01;;x;NULL;$500", "2, 3, 4, 5")]
    [InlineData("", "[paid, shipped]", "paid;SHIPPED;open;;NULL", "3, 4, 5")]
    [InlineData("", "true", "yes;1.0;-1;0;maybe;", "4, 5, 6")]
    [InlineData("", "[1, 007]", "1.0;007;7", "3")]
    [InlineData("", "{not: true}", "no;;1;X", "3, 4")]
    [InlineData("", "{not: [test], present: true}", "a;Test;a, test;;n/a", "2, 3, 4, 5")]
    [InlineData("", "{present: false}", ";a;NULL", "2, 3")]
    [InlineData(Zoned, "{max: 1000}", "1.234;1,234", "1")]
    [InlineData(Zoned, "{min: 2026-04-01}", "03/04/2026;04/03/2026;2026-03-31T15:00:00Z;2026-03-31T14:59:59Z;1800000000", "2, 4")]
    [InlineData(Formatted, "{max: 2025-03-31}", "31032025;01042025", "2")]
    public async Task A_condition_gives_the_same_verdicts_in_a_gate_and_in_where(string mapping, string condition, string values, string refused)
    {
        Assert.Equal(refused, await _rig.BrokenRowsAsync($"{Mapping}\n{mapping}", $"quality: {{column: v, must: {condition}}}", values));

        _rig.WriteColumn($"{Mapping}\n{mapping}\nwhere: {{v: {condition}}}", values);
        await _rig.RunAsync("source: orders.csv" + Tail);

        var rows = Enumerable.Range(1, values.Split(';').Length).Select(row => $"{row}");
        Assert.Equal(refused, string.Join(", ", rows.Except(_rig.Ids)));
    }

    [Theory]
    [InlineData("{column: a, must: {mn: 1}}", "Did you mean 'min'?")]
    [InlineData("{column: a, must: {min: x}}", "'min' must be a number")]
    [InlineData("{column: a, must: }", "A condition compares with a value")]
    [InlineData("{column: a, must: 1, rule: unique}", "'rule'")]
    [InlineData("{column: [a, b], must: 1}", "one 'column'")]
    [InlineData("{column: a}", "needs a 'rule' or 'must'")]
    [InlineData("{column: a, rule: range, min: 03/04/2026}", "a number or an ISO date")]
    [InlineData("{column: a, rule: range, min: 1, max: 2026-03-01}", "must be of one kind")]
    public void A_mistake_in_a_condition_is_located(string rule, string message)
    {
        var refusal = _rig.Refusal($"source: orders.csv\nquality: {rule}");

        Assert.StartsWith("job.yaml(2,", refusal);
        Assert.Contains(message, refusal);
    }

    public void Dispose() => _rig.Dispose();
}
