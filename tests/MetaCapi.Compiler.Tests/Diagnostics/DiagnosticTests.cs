namespace MetaCapi.Compiler.Tests;

/// <summary>
/// Runs the <c>.cases</c> files beside this one in both hosts, with <see cref="Everything"/> as the row. Under each mapping
/// stand all its diagnostics in order, each with a part of its message; or "none".
/// </summary>
public sealed class DiagnosticTests
{
    private static readonly Dictionary<string, Case> Cases = Case.ReadAll("Diagnostics");

    public static TheoryData<string> Mappings => [.. Cases.Keys];

    public static TheoryData<string, string, string> Hostile => new()
    {
        { "flow nesting", "CAPI002", "deeper than the limit of 32 levels" },
        { "block nesting", "CAPI002", "deeper than the limit of 32 levels" },
        { "nesting through aliases", "CAPI002", "deeper than the limit of 32 levels" },
        { "alias cycle", "CAPI001", "an alias cannot be inside its own anchor" },
        { "alias bomb", "CAPI002", "more than the limit of 10,000 nodes" },
        { "merge bomb", "CAPI002", "more than the limit of 10,000 nodes" },
        { "text bomb", "CAPI002", "larger than the limit of 1 MiB, with its aliases expanded" },
        { "large file", "CAPI002", "larger than the limit of 1 MiB" },
        { "many steps", "CAPI002", "at most 64 steps" },
    };

    [Theory]
    [MemberData(nameof(Mappings))]
    public void A_mistake_is_reported_once_at_its_place(string rules)
    {
        var marked = new Marked(Yaml.With(Cases[rules].Rules));
        var expected = Cases[rules].Expectations.Where(line => line != "none").Select(line => line.Split(' ', 2)).ToList();

        var found = Hosts.Diagnose<Everything>(marked.Text);

        Assert.True(expected.Select(parts => parts[0]).SequenceEqual(found.Select(finding => finding.Id)), string.Join("\n", found));
        Assert.All(found, (finding, i) => Assert.Contains(expected[i][1], finding.Message));
        Assert.Equal(marked.Places, found.Select(finding => (finding.Line, finding.Column)).Distinct());
        Assert.All(found, finding => Assert.Equal(finding.Id.StartsWith("CAPI0", StringComparison.Ordinal), finding.IsError));
    }

    [Theory]
    [InlineData("»", "CAPI008", "A mapping is a map of event fields")]
    [InlineData("»- event_name: Lead", "CAPI008", "A mapping is a map of event fields")]
    [InlineData("user_data:\n»\tem: x", "CAPI001", "Indent with spaces, not tabs.")]
    [InlineData("event_name: »\"Lead\nevent_id: x\n", "CAPI001", "This is not valid YAML.")]
    [InlineData("event_name: Lead\n»---\nevent_name: Lead", "CAPI001", "A second YAML document starts here.")]
    [InlineData("# Gr\uFFFD\uFFFDe\nevent_name: { source: a, map: { »best\uFFFDtigt: Lead } }", "CAPI001", "Save the file as UTF-8.")]
    [InlineData("event_name: »*nowhere", "CAPI001", "The alias 'nowhere' names no finished anchor.")]
    public void A_file_that_is_no_mapping_gets_one_error(string yaml, string id, string message)
    {
        var marked = new Marked(yaml);

        var found = Assert.Single(Hosts.Diagnose<Texts>(marked.Text));

        Assert.Equal((id, marked.Places[0]), (found.Id, (found.Line, found.Column)));
        Assert.Contains(message, found.Message);
    }

    [Theory]
    [MemberData(nameof(Hostile))]
    public void Input_past_a_limit_is_refused(string kind, string id, string message)
    {
        var found = Assert.Single(Hosts.Diagnose<Texts>(Yaml.With() + HostileText(kind)));

        Assert.Equal(id, found.Id);
        Assert.Contains(message, found.Message);
    }

    [Theory]
    [InlineData("coalesce", 3, 63, 0, true)]
    [InlineData("concat", 3, 63, 0, true)]
    [InlineData("coalesce", 3, 1, 64, true)]
    [InlineData("coalesce", 14, 1, 16, true)]
    [InlineData("coalesce", 14, 63, 64, false)]
    public void A_deep_rule_is_compiled_or_refused_but_never_overflows(string head, int levels, int operands, int steps, bool fits)
    {
        var rest = $"{Repeat(operands, _ => ", { source: b }")}], transform: [{Repeat(steps, _ => "trim,")}]";
        var rule = Enumerable.Range(0, levels).Aggregate("{ source: a }", (inner, _) => $"{{ {head}: [{inner}{rest} }}");

        Assert.Equal(fits ? [] : ["CAPI002"], Hosts.Diagnose<Texts>(Yaml.With($"custom_data.x: {rule}")).Select(found => found.Id));
    }

    internal static string HostileText(string kind) => kind switch
    {
        "flow nesting" => "meta: " + new string('[', 1_000_000),
        "block nesting" => "meta:\n" + Repeat(400_000, _ => "- "),
        "nesting through aliases" => "meta:\n  a0: &a0 x\n" + Repeat(40, i => $"  a{i + 1}: &a{i + 1} [*a{i}]\n"),
        "alias cycle" => "meta: &loop { again: *loop }",
        "alias bomb" => "meta:\n  a0: &a0 x\n" + Repeat(20, i => $"  a{i + 1}: &a{i + 1} [{Repeat(9, _ => $"*a{i},")}]\n"),
        "merge bomb" => "meta:\n  a0: &a0 { k: v }\n" + Repeat(12, i => $"  a{i + 1}: &a{i + 1} {{ <<: [{Repeat(9, _ => $"*a{i},")}] }}\n"),
        "text bomb" => $"meta: [&text {new string('x', 500_000)}, *text, *text]",
        "large file" => "# " + new string('é', 600_000),
        _ => $"referrer_url: {{ source: a, transform: [{Repeat(65, _ => "trim,")}] }}",
    };

    private static string Repeat(int count, Func<int, string> part) => string.Concat(Enumerable.Range(0, count).Select(part));
}
