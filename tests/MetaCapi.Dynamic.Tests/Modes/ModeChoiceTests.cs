using MetaCapi.Etl;
using static MetaCapi.Dynamic.Tests.Modes.Table;

namespace MetaCapi.Dynamic.Tests.Modes;

public sealed class ModeChoiceTests
{
    private const string User = """{"em":" Mary@Example.com","ph":"(650) 555-1212","country":"United States"}""";
    private const string Custom = """{"value":"19.9","currency":"usd","content_ids":["007",456],"contents":[{"id":7,"quantity":"2"}],"tier":"gold"}""";

    private static readonly string Expected =
        $$$"""{"event_name":"Purchase","event_time":{{{Time}}},"action_source":"email","user_data":{"em":"{{{Hash("mary@example.com")}}}","ph":"{{{Hash("16505551212")}}}","country":"{{{Hash("us")}}}"},"custom_data":{"value":19.9,"currency":"USD","content_ids":["007","456"],"contents":[{"id":"7","quantity":2}],"tier":"gold"}}""";

    public static TheoryData<MappingMode> Modes => [.. Enum.GetValues<MappingMode>()];

    [Theory]
    [MemberData(nameof(Modes))]
    public void Each_mode_gives_the_same_event_and_names_what_it_leaves(MappingMode mode)
    {
        var table = Row(mode, "email");
        using var mapper = ModeMapper.Create(table.Columns);

        Assert.Equal(Expected, table.Map(mapper));
        Assert.Equal(mode, mapper.Mode);
        Assert.Equal(["notes"], mapper.UnusedColumns);
        Assert.Null(mapper.ActionSourceNote);
    }

    [Theory]
    [MemberData(nameof(Modes))]
    public void A_blank_action_source_is_website_with_a_note_or_the_chosen_one_without(MappingMode mode)
    {
        var table = Row(mode, "");
        using var assuming = ModeMapper.Create(table.Columns);
        using var told = ModeMapper.Create(table.Columns, new ModeOptions { ActionSource = "Phone Call" });

        Assert.Contains("\"action_source\":\"website\"", table.Map(assuming), StringComparison.Ordinal);
        Assert.Contains("\"action_source\":\"phone_call\"", table.Map(told), StringComparison.Ordinal);
        Assert.Contains("website", assuming.ActionSourceNote, StringComparison.Ordinal);
        Assert.Null(told.ActionSourceNote);
    }

    [Theory]
    [MemberData(nameof(Modes))]
    public void Mapping_allocates_nothing(MappingMode mode)
    {
        var table = Row(mode, "");
        using var mapper = ModeMapper.Create(table.Columns);
        using var batch = NewBatch();
        Fill();

        var before = GC.GetAllocatedBytesForCurrentThread();
        Fill();

        Assert.Equal((0, 100), (GC.GetAllocatedBytesForCurrentThread() - before, batch.Count));

        void Fill()
        {
            batch.Clear();
            for (var i = 0; i < 100; i++)
            {
                batch.TryAdd(mapper, table, out _);
            }

            batch.Complete();
        }
    }

    [Theory]
    [InlineData("evnt_name,event_time,email", "is 'evnt_name' meant?")]
    [InlineData("event_name,event_time,city,zip", "a match key")]
    [InlineData("event_name,evnt_time,user_data", "Did you mean 'evnt_time'?")]
    public void Columns_that_make_no_event_are_one_error(string columns, string said) =>
        Assert.Contains(said, Assert.Throws<MappingException>(() => ModeMapper.Create(columns.Split(','))).Message, StringComparison.Ordinal);

    [Fact]
    public void Flat_mode_falls_back_among_contacts_and_leaves_attribution_alone()
    {
        var table = new Table(("event", "Lead"), ("timestamp", Time), ("phone", ""), ("Billing Phone", "+49 30 901820"), ("campaign_id", "9"));
        Assert.Equal($$$"""{"event_name":"Lead","event_time":{{{Time}}},"action_source":"website","user_data":{"ph":"{{{Hash("4930901820")}}}"}}""", table.Map());
    }

    [Fact]
    public void The_manuals_example_maps_a_file()
    {
        var path = Path.GetTempFileName();
        File.WriteAllText(path, $"event_name,event_time,email,notes\nLead,{DateTimeOffset.UtcNow.ToUnixTimeSeconds()},a@example.com,x\n");
        using var batch = new EventBatch();
        {
            using TableSource rows = TableSource.Open(path);
            using ModeMapper mapper = ModeMapper.Create(rows.Columns, new ModeOptions { ActionSource = "email" });
            Console.WriteLine($"{mapper.Mode} mode. Unused: {string.Join(", ", mapper.UnusedColumns)}");
            Assert.All(rows, row => Assert.True(batch.TryAdd(mapper, row, out _)));
        }

        File.Delete(path);
        Assert.Equal(1, batch.Count);
    }

    private static Table Row(MappingMode mode, string source) => mode switch
    {
        MappingMode.Payload => new(
            ("notes", "x"),
            ("Event Payload", $$"""{"event_name":"Purchase","event_time":"2026-03-02T12:00:00Z","action_source":"{{source}}","user_data":{{User}},"custom_data":{{Custom}}}""")),
        MappingMode.Structured => new(("CUSTOM_DATA", Custom), ("user_data", User), ("notes", "x"), ("event_time", Time + "000"), ("event_name", "Purchase"), ("action_source", source)),
        _ => new(
            ("event_name", "Purchase"), ("event_time", Time), ("action_source", source), ("E-Mail", " Mary@Example.com"), ("user_data.ph", "(650) 555-1212"),
            ("country", "United States"), ("total", "19.9"), ("currency", "usd"), ("content_ids", "007, 456"), ("contents", """[{"id":7,"quantity":"2"}]"""),
            ("custom_data.tier", "gold"), ("notes", "x")),
    };
}
