using System.Text;
using System.Text.Json;

namespace MetaCapi.Compiler.Tests;

public sealed class BatchTests
{
    private static readonly Mappers<Texts> Mappers = Hosts.Compile<Texts>(Yaml.With(
        "where: { id: { not: skip } }", "user_data: { em: { source: a }, ph: { source: a }, anon_id: { source: id } }", "custom_data.num_items: { source: b, transform: cast_int }"));

    [Fact]
    public void Failed_and_skipped_rows_leave_the_batch_as_it_was()
    {
        // Enough rows that hashes are flushed and the buffer grows between the failures.
        var good = Enumerable.Range(0, 700).Select(i => new Texts($"user{i}@example.com", "1")).ToList();
        foreach (var mapper in Mappers.Both)
        {
            using var batch = new EventBatch(Outcome.Clock);
            foreach (var (i, row) in good.Index())
            {
                Assert.False(batch.TryAdd(mapper, new Texts("failed@example.com", "x"), out _));
                Assert.False(batch.TryAdd(mapper, new Texts("old@example.com", At: "2020-01-01"), out _));
                Assert.False(batch.TryAdd(mapper, row with { Id = "skip" }, out _));
                Assert.True(batch.TryAdd(mapper, row, out _));
                if (i % 300 == 0)
                {
                    Assert.Equal(i + 1, JsonElement.Parse(batch.Complete().Span).GetArrayLength());
                }
            }

            Assert.False(batch.TryAdd(mapper, new Texts("last@example.com", "x"), out _));
            Assert.Equal(
                good.Select(row => Outcome.WithHashes($$"""{"em":"H({{row.A}})","anon_id":"e1"}""")),
                JsonElement.Parse(batch.Complete().Span).EnumerateArray().Select(added => added.GetProperty("user_data").GetRawText()));

            batch.Clear();
            Assert.Equal("[]", Encoding.UTF8.GetString(batch.Complete().Span));
        }
    }

    [Fact]
    public void A_row_error_names_the_row_the_field_and_the_reason()
    {
        using var batch = new EventBatch(Outcome.Clock);

        batch.TryAdd(Mappers.Generated, new Texts(Id: "skip"), out var skipped);
        batch.TryAdd(Mappers.Generated, new Texts(B: "secret"), out var failed);
        batch.TryAdd(Mappers.Generated, null, out var absent);
        batch.TryAdd(Mappers.Generated, new Texts(Id: new string('x', 140_000)), out var large);

        Assert.Equal((1, true), (skipped.Row, skipped.IsSkipped));
        Assert.Equal(("row 2, custom_data.num_items: it is not a number", false), (failed.ToString(), failed.IsSkipped));
        Assert.Equal(["skipped", "not_a_number", "malformed_row", "too_large"], new[] { skipped, failed, absent, large }.Select(error => error.Code));
        Assert.Equal(new RowError(2, "custom_data.num_items", "it is not a number"), failed);
        Assert.Equal("row 3: the row is null", absent.ToString());
        Assert.Equal("row 4, user_data.anon_id: the event is larger than the limit of 256 KiB", large.ToString());
    }

    [Fact]
    public void A_getter_that_throws_fails_its_row_without_its_message() =>
        Assert.Equal("row 1: reading the row threw FormatException", Hosts.Compile<Faulty>(Yaml.With()).Map(new Faulty("secret", Outcome.Noon)).Error.ToString());

    [Fact]
    public void A_collection_that_throws_fails_its_row()
    {
        var mappers = Hosts.Compile<Everything>(Yaml.With("custom_data.content_ids: { source: sequence }"));

        mappers.Map(new Everything { Sequence = "a".Select<char, string>(_ => throw new FormatException()) }).Has("", "fails unreadable_row");
    }

    [Fact]
    public void A_fault_of_the_sdk_is_not_blamed_on_the_row()
    {
        using var batch = new EventBatch(Outcome.Clock);

        var fault = Assert.ThrowsAny<InvalidOperationException>(() => batch.TryAdd(new MapperThatBreaksTheWriter(), "secret", out _));

        Assert.StartsWith("MetaCapi itself failed with NullReferenceException while it mapped row 1.", fault.Message);
        Assert.True(batch.TryAdd(Mappers.Generated, new Texts(), out _));
        Assert.Equal(1, JsonElement.Parse(batch.Complete().Span).GetArrayLength());
    }

    [Fact]
    public void Match_keys_are_counted_without_their_values()
    {
        using var batch = new EventBatch(Outcome.Clock);
        foreach (var value in new[] { "ann@example.com", "bob@example.com", "1.65056E+10", "+1 202 555 0143", null })
        {
            Assert.True(batch.TryAdd(Mappers.Generated, new Texts(value), out _));
        }

        var counts = batch.CountMatchKeys();

        Assert.Equal([("em", 2L, 2L), ("ph", 1, 3), ("anon_id", 5, 0)], counts.Select(count => (count.Key, count.Events, count.Unusable)));
        Assert.Equal("not an email address", counts[0].UnusableReason);
        Assert.StartsWith("a spreadsheet turned the number into scientific notation", counts[1].UnusableReason);
        batch.Clear();
        Assert.Empty(batch.CountMatchKeys());
    }

    private sealed class MapperThatBreaksTheWriter : IEventMapper<string>
    {
        public void Map(string row, CompilerServices.EventWriter writer) => writer.Key("\"x\":"u8).WriteText(row, null);
    }

    public sealed record Faulty(string Secret, DateTimeOffset At)
    {
        public string Id => throw new FormatException(Secret);
    }
}
