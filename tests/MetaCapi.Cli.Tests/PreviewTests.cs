using static MetaCapi.Cli.Tests.Orders;

namespace MetaCapi.Cli.Tests;

public sealed class PreviewTests
{
    [Fact]
    public async Task Events_and_errors_keep_the_order_of_the_rows_on_several_threads()
    {
        int[] bad = [1, 256, 257, 3000, 20_000];
        using var workspace = Prepare(20_000, bad);
        workspace.Variables["DOTNET_PROCESSOR_COUNT"] = "4";

        var outcome = (await workspace.RunAsync("preview orders.csv -m m.yaml")).Is(1, "20,000 rows read, 19,995 previewed, 5 failed", "5 rows, from row 1, at custom_data.value");

        Assert.Equal(
            Enumerable.Range(1, 20_000).Except(bad).Select(number => $"O-{number} {Hash($"buyer{number}@example.com")}"),
            outcome.Json.Select(added => $"{added.At("event_id")} {added.At("user_data.em")}"));
        Assert.Equal(bad.Select(number => $"row {number}"), outcome.Error.Split('\n').Where(line => line.StartsWith("row ", StringComparison.Ordinal)).Select(line => line.Split(',')[0]));
        Assert.DoesNotContain("lots", outcome.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Cells_past_the_sample_are_read_as_those_in_it()
    {
        (string Cell, string Id)[] ids =
            [("A", "A"), ("  A ", "A"), ("\"A,\"\"B\"\"\"", "A,\"B\""), ("\"A\nB\"", "A\nB"), ("=\"007\"", "007"), ("   ", null), ("", null), ("Ä", "Ä")];
        var rows = Enumerable.Range(0, 2000).Select(number => ids[number % ids.Length]).ToList();
        using var workspace = Prepare();
        workspace.Write("orders.csv", $"{Header}\n{string.Concat(rows.Select(row => Row(1).Replace("O-1", row.Cell, StringComparison.Ordinal) + "\n"))}");

        var events = (await workspace.RunAsync("preview orders.csv -m m.yaml")).Is(0).Json;

        Assert.Equal(rows.Select(row => row.Id), events.Select(added => added.At("event_id")));
        Assert.All(events, added => Assert.Equal(Hash("buyer1@example.com"), added.At("user_data.em")));
    }

    [Fact]
    public async Task The_limit_stops_the_reading()
    {
        using var workspace = Prepare(600, 301);
        Assert.Equal(300, (await workspace.RunAsync("preview orders.csv -m m.yaml --limit 300")).Is(0).Lines.Length);
    }

    [Fact]
    public async Task An_old_row_points_to_now()
    {
        using var workspace = Prepare();
        workspace.Write("orders.csv", Csv(1).Replace(AnHourAgo, "2020-01-01T00:00:00Z", StringComparison.Ordinal));
        (await workspace.RunAsync("preview orders.csv -m m.yaml")).Is(1, "more than 7 days old", "pass --now");
    }

    [Theory]
    [InlineData("2020-01-01T02:30:00+02:00")]
    [InlineData("2020-01-02")]
    [InlineData("2020-Jan-02")]
    [InlineData("25.12.2019", 1)]
    [InlineData("02/01/2020", 2)]
    [InlineData("20200102T120000Z")]
    public async Task Now_is_read_as_a_rows_time_is(string now, int exitCode = 0)
    {
        using var workspace = Prepare();
        workspace.Write("orders.csv", Csv(1).Replace(AnHourAgo, "2020-01-01T00:00:00Z", StringComparison.Ordinal));
        (await workspace.RunAsync($"preview orders.csv -m m.yaml --now {now}")).Is(exitCode);
    }

    [Fact]
    public async Task Rows_before_a_fault_of_the_source_are_printed()
    {
        using var workspace = Prepare();
        workspace.Write("orders.csv", Csv(1500) + new string('x', 17 << 20));
        Assert.Equal(1500, (await workspace.RunAsync("preview orders.csv -m m.yaml")).Is(2, "Stopped early: 1,500 rows read", "16 MiB").Lines.Length);
    }

    [Fact]
    public async Task A_mapping_calls_steps_from_the_registry_beside_it_and_what_they_print_is_not_data()
    {
        using var workspace = Prepare();
        workspace.Write("shop/m.yaml", Mapping.Replace("{ source: order_id }", "{ source: order_id, transform: { name: tag } }", StringComparison.Ordinal));
        workspace.Write("shop/tag.cs", """public static class Tag { public static string ApplyTransform(string value) { Console.WriteLine("tagging"); return "web-" + value; } }""");
        workspace.Write("shop/shop.transforms.yaml", "transforms:\n  - { name: tag, version: 1.0.0, function_path: tag.cs }\n");

        Assert.Equal("web-O-1", (await workspace.RunAsync("preview orders.csv -m shop/m.yaml")).Is(0, "tagging").Json[0].At("event_id"));
    }

    [LinuxFact]
    public async Task A_reader_that_leaves_ends_an_endless_preview_quietly()
    {
        using var workspace = Prepare();

        var outcome = await workspace.ShellAsync($"metacapi preview - -m m.yaml < <(echo {Header}; yes '{Row(1)}' 2>/dev/null) | head -1");

        Assert.Single(outcome.Is(0).Json);
        Assert.Empty(outcome.Error);
    }

    [LinuxFact]
    public async Task Output_is_appended_like_any_other_programs()
    {
        using var workspace = Prepare(2);
        var outcome = await workspace.ShellAsync("{ echo first; metacapi preview orders.csv -m m.yaml; echo last; } > out; cut -c1-13 out");
        Assert.Equal(["first", "{\"event_name\"", "{\"event_name\"", "last"], outcome.Is(0).Lines);
    }

    [LinuxFact]
    public async Task A_full_disk_is_an_error()
    {
        using var workspace = Prepare();
        (await workspace.ShellAsync("metacapi preview orders.csv -m m.yaml > /dev/full")).Is(2, "No space left");
    }
}
