namespace MetaCapi.Compiler.Tests;

public sealed class ConsentTests
{
    [Flags]
    public enum Wishes
    {
        None = 0,
        DoNotShare = 1,
        NoEmail = 2,
        NoCalls = 4,
        NoContact = NoEmail | NoCalls,
    }

    [Theory]
    [InlineData("{ not: [DoNotShare] }", Wishes.DoNotShare | Wishes.NoEmail, false)]
    [InlineData("{ not: [DoNotShare] }", Wishes.DoNotShare | (Wishes)64, false)]
    [InlineData("{ not: [DoNotShare] }", Wishes.NoEmail, true)]
    [InlineData("{ not: [DoNotShare] }", null, true)]
    [InlineData("{ not: [NoEmail] }", Wishes.NoContact, false)]
    [InlineData("{ not: [NoContact] }", Wishes.NoEmail, true)]
    [InlineData("[noemail, DoNotShare]", Wishes.NoContact, true)]
    [InlineData("None", Wishes.None, true)]
    [InlineData("None", Wishes.NoEmail, false)]
    [InlineData("None", null, false)]
    public void A_condition_asks_a_flags_enum_for_each_flag(string condition, Wishes? wishes, bool isSent)
    {
        var outcome = Hosts.Compile<Sale>(Yaml.With($"where: {{ wishes: {condition} }}")).Map(new Sale { Wishes = wishes });

        outcome.Has("event_name", isSent ? "\"Lead\"" : "skipped");
    }

    [Fact]
    public void So_it_does_in_a_row_without_a_static_type()
    {
        var mappers = Hosts.Compile<Dictionary<string, object>>(Yaml.With("where: { wishes: { not: [DoNotShare] } }"));

        Assert.All(new object[] { Wishes.DoNotShare | Wishes.NoEmail, new List<string> { "NoEmail", "DoNotShare" } }, wishes =>
            mappers.Map(new() { ["id"] = "1", ["at"] = Outcome.Noon, ["wishes"] = wishes }).Has("", "skipped"));
    }

    [Theory]
    [InlineData("guest.opted_out: { not: true }", "write 'guest.opted_out: false'")]
    [InlineData("guest.wishes: { not: DoNotShare }", "add 'present: true'")]
    [InlineData("guest.opted_out: false", null)]
    [InlineData("owner.opted_out: { not: true }", null)]
    public void A_not_on_a_customer_who_may_be_null_is_warned_of(string condition, string? advice)
    {
        var warnings = Hosts.Diagnose<Sale>(Yaml.With($"where: {{ {condition} }}"));

        Assert.Equal(advice is null ? [] : ["CAPI111"], warnings.Select(warning => warning.Id));
        Assert.All(warnings, warning => Assert.Contains(advice, warning.Message));
    }

    [Fact]
    public void An_empty_guid_is_no_id()
    {
        Hosts.Compile<Sale>(Yaml.With("event_id: { source: key }")).Map(new Sale()).Has("event_id", "absent + missing_event_id");
        Hosts.Compile<Sale>(Yaml.With("event_id: { concat: [sale-, { source: key }] }")).Map(new Sale()).Has("event_id", "absent + missing_event_id");
    }

#nullable enable
    public sealed record Customer(bool OptedOut, Wishes Wishes);

    public sealed record Sale
    {
        public string Id { get; } = "1";

        public DateTimeOffset At { get; } = Outcome.Noon;

        public Guid Key { get; init; }

        public Wishes? Wishes { get; init; }

        public Customer? Guest { get; init; }

        public Customer Owner { get; init; } = new(false, default);
    }
}
