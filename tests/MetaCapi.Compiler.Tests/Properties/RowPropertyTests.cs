using System.Text.Json;
using CsCheck;

namespace MetaCapi.Compiler.Tests;

public sealed class RowPropertyTests
{
    private static readonly Gen<string> AnyText = Gen.OneOf(
        OneOf("\"", "\\", "\0", "\n", "\u2028", "\uD800", "\uDC00", "😀", " ", ",", ".", "-", "+", "@", "[", "]", "{", "}", ":", "1", "007", "e9", "null", "true", "İ", "e\u0301", "2026-03-02", "{\"k\":", "fb.1."),
        Gen.Char.Select(c => c.ToString())).Array[0, 12].Select(string.Concat);

    // Nothing in a digest or in Meta's keys looks like this.
    private static readonly Gen<string> Marker = Gen.Char["qwxzQWXZ"].Array[8].Select(letters => new string(letters));

    [Theory]
    [InlineData("custom_data: { content_name: { source: a }, x: { source: b, transform: [trim, upper] }, y: { concat: [{ source: a }, { source: b }] } }")]
    [InlineData("custom_data: { content_ids: { source: a, split: \",\" }, x: { source: b, transform: [normalize, sha256] } }")]
    [InlineData("custom_data: { x: { source: a, transform: parse_json } }")]
    [InlineData("custom_data: { net_revenue: { source: a }, at: { source: b, transform: to_epoch } }")]
    [InlineData("custom_data: { contents: { each: a, fields: { id: { source: . }, quantity: 1 } } }")]
    [InlineData("user_data: { anon_id: x, fbc: { source: a }, fbp: { source: a }, client_ip_address: { source: b, transform: first_ip }, lead_id: { source: b } }")]
    [InlineData("app_data: { extinfo: { source: a, split: \",\" } }")]
    public void Any_text_gives_valid_JSON_or_a_row_error(string rule)
    {
        var (mappers, events) = (Hosts.Compile<Texts>(Yaml.With(rule)), 0);

        // Mapping parses the batch strictly, and compares the two hosts.
        Assert.All(Draw(Gen.Select(AnyText, AnyText), 3000), texts =>
        {
            var (a, b) = texts;
            var outcome = mappers.Map(new Texts(a, b));
            events += outcome.Json is null ? 0 : 1;
            Assert.True(outcome.Json is not null || outcome.Error is { Field.Length: > 0, Reason.Length: > 0 });
        });

        Assert.NotEqual(0, events);
    }

    [Fact]
    public void Plain_text_arrives_as_it_was()
    {
        var mappers = Hosts.Compile<Texts>(Yaml.With("event_id: { concat: [<, { source: a, default: '' }, '>'] }"));

        Assert.All(Draw(AnyText.Select(text => $"x{text}x"), 3000), text =>
            Assert.Equal($"<{string.Concat(text.EnumerateRunes())}>", JsonElement.Parse(mappers.Map(new Texts(text)).At("event_id")).GetString()));
    }

    [Theory]
    [InlineData("{ source: a }")]
    [InlineData("{ source: a, transform: [trim, upper, cast_string], required: true }")]
    [InlineData("[{ source: a, split: '@' }, { coalesce: [{ source: b }, { source: a, transform: sha256 }] }]")]
    [InlineData("{ concat: [{ source: a, transform: sha256 }, { source: a }] }")]
    [InlineData("{ source: a, transform: [sha256, upper] }")]
    [InlineData("{ source: b, transform: parse_json }")]
    public void No_raw_value_of_a_hashed_field_reaches_the_event_or_its_error(string rule)
    {
        string[] hashed = ["em", "ph", "fn", "ln", "db", "ge", "ct", "st", "zp", "country", "external_id", "f5first", "f5last", "fi", "dobd", "dobm", "doby", "app_user_id"];
        var (mappers, digests) = (Hosts.Compile<Texts>(Yaml.With(hashed.Select(key => $"user_data.{key}: {rule.Replace(", required: true", key == "fn" ? ", required: true" : "")}"))), 0);

        var values = Gen.Select(AnyText, Marker, OneOf("", "@example.com", " 5550143", "." + new string('a', 64)), OneOf("", new string('a', 64), new string('a', 63) + "."));

        Assert.All(Draw(values, 1000), parts =>
        {
            var (noise, marker, tail, head) = parts;
            var value = head + marker + noise + tail;
            var outcome = mappers.Map(new Texts(value, JsonSerializer.Serialize(new object[] { marker + tail, new { key = marker } })));

            Assert.DoesNotContain(marker, outcome.Json + outcome.Error, StringComparison.OrdinalIgnoreCase);
            digests += outcome.At("user_data.external_id").Count(c => c == '"');
        });

        Assert.NotEqual(0, digests);
    }

    // CsCheck's own runner seeds only its first case.
    private static List<T> Draw<T>(Gen<T> values, int count)
    {
        var random = new PCG(1, 2026);
        return [.. Enumerable.Range(0, count).Select(i => values.Generate(random, null, out _))];
    }

    private static Gen<string> OneOf(params string[] texts) => Gen.Int[0, texts.Length - 1].Select(i => texts[i]);
}
