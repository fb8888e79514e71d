using Microsoft.CodeAnalysis;

namespace MetaCapi.Compiler.Tests;

/// <summary>The ways in which mappers and their files stand in a project.</summary>
public sealed class ProjectTests
{
    private const string Attribute = "[MetaCapi.CapiMapper<MetaCapi.Compiler.Tests.Texts>(\"lead.capi.yaml\")]";

    private static readonly (string, string)[] Regions =
        [("/shop/eu/purchase.capi.yaml", Yaml.With("custom_data.region: eu")), ("/shop/us/purchase.capi.yaml", Yaml.With("custom_data.region: us"))];

    [Fact]
    public void Files_of_one_name_are_told_apart_by_their_folders()
    {
        var built = new Build(
        [
            ("/shop/Eu.cs", Build.Mapper("Eu", typeof(Texts), "eu/purchase.capi.yaml")),
            ("/shop/us/Us.cs", Build.Mapper("Us", typeof(Texts), "./purchase.capi.yaml")),
            .. Regions,
        ]).Load();

        Outcome.Of(built.Create<Texts>("Eu"), new Texts()).Has("custom_data.region", "\"eu\"");
        Outcome.Of(built.Create<Texts>("Us"), new Texts()).Has("custom_data.region", "\"us\"");
    }

    [Fact]
    public void A_name_that_fits_two_files_is_an_error()
    {
        var build = new Build([("Mapper.cs", Build.Mapper("Mapper", typeof(Texts), "purchase.capi.yaml")), .. Regions]);

        Assert.Contains("CAPI016: 'purchase.capi.yaml' fits 'eu/purchase.capi.yaml' and 'us/purchase.capi.yaml'.", Assert.Single(build.Diagnostics).ToString());
        build.AssertCompiles();
    }

    [Fact]
    public void A_broken_mapping_gives_one_error_and_the_others_generate()
    {
        var build = new Build(
            ("Mappers.cs", Build.Mapper("Good", typeof(Texts), "good.capi.yaml") + Build.Mapper("Bad", typeof(Texts), "bad.capi.yaml") + Build.Mapper("AlsoBad", typeof(Texts), "bad.capi.yaml")
                + "static class User { public static MetaCapi.IEventMapper<MetaCapi.Compiler.Tests.Texts> Mapper => new Bad(); }"),
            ("good.capi.yaml", Yaml.With()),
            ("bad.capi.yaml", "event_name: Lead\nevent_id: ]"));

        var found = Assert.Single(build.Diagnostics);

        Assert.Equal(("bad.capi.yaml", 2, "CAPI001"), (found.Path, found.Line, found.Id));
        Outcome.Of(build.Load().Create<Texts>("Good"), new Texts()).Has("event_id", "\"e1\"");
    }

    [Fact]
    public void A_mapping_without_a_mapper_is_checked_and_other_tools_YAML_is_left_alone()
    {
        var typo = Yaml.With("event_id: { source: id, transform: trimm }");

        var build = new Build(("unused.capi.yml", typo), ("openapi.yaml", "paths: ]"), ("named.yaml", typo), ("Mapper.cs", Build.Mapper("Mapper", typeof(Texts), "named.yaml")));

        Assert.Equal([("named.yaml", "CAPI006"), ("unused.capi.yml", "CAPI006")], build.Diagnostics.Select(found => (found.Path, found.Id)));
    }

    [Theory]
    [InlineData("$ partial class Mapper;", "Mapper")]
    [InlineData("namespace A.@event { $ internal sealed partial record Mapper; }", "A.event.Mapper")]
    [InlineData("static partial class Outer { $ private partial struct Mapper; }", "Outer+Mapper")]
    [InlineData("partial interface IOuter<T> where T : class { $ partial class Mapper; }", null)]
    [InlineData("partial class Outer<T> { $ public partial class Mapper<U>; }", null)]
    [InlineData("$ partial class Mapper; $ partial class MAPPER; namespace N { $ partial class Mapper; }", "MAPPER")]
    public void A_mapper_may_stand_wherever_a_partial_type_can(string declaration, string? name)
    {
        var build = new Build(("Mapper.cs", declaration.Replace("$", Attribute)), ("lead.capi.yaml", Yaml.With()));
        var built = build.Load();

        Assert.Empty(build.Diagnostics);
        Assert.Contains(built.GetTypes(), type => type.IsAssignableTo(typeof(IEventMapper<Texts>)));
        if (name is not null)
        {
            Outcome.Of(built.Create<Texts>(name), new Texts()).Has("event_name", "\"Lead\"");
        }
    }

    [Theory]
    [InlineData("$ class Mapper;", "Declare Mapper as partial")]
    [InlineData("class Outer { $ partial class Mapper; }", "Declare Outer as partial")]
    [InlineData("$ static partial class Mapper;", "neither static nor ref")]
    [InlineData("$ file partial class Mapper;", "Remove 'file'")]
    [InlineData("[MetaCapi.CapiMapper<int>(\"lead.capi.yaml\")] partial class Mapper;", "int")]
    public void A_type_that_cannot_hold_a_mapper_is_told_why(string declaration, string message)
    {
        var found = Assert.Single(new Build(("Mapper.cs", declaration.Replace("$", Attribute)), ("lead.capi.yaml", Yaml.With())).Diagnostics);

        Assert.Equal(("Mapper.cs", "CAPI017"), (found.Path, found.Id));
        Assert.Contains(message, found.Message);
    }

    [Theory]
    [InlineData(NullableContextOptions.Enable)]
    [InlineData(NullableContextOptions.Disable)]
    public void Keywords_odd_names_and_nullable_items_compile_without_a_warning(NullableContextOptions nullable)
    {
        (string, string)[] files =
        [
            ("Row.cs", """
                #pragma warning disable CS8981
                public sealed class @event
                {
                    public string At = "2026-03-02T12:00:00Z", Id = "e1", @class = "first", OrderId = "7";
                    public System.Collections.Generic.List<string?> Tags = ["a", null];
                }

                [MetaCapi.CapiMapper<@event>("odd.capi.yaml")] public partial class Mapper;
                """.Replace("?", nullable == NullableContextOptions.Enable ? "?" : "").Replace("null]", nullable == NullableContextOptions.Enable ? "null]" : "\"\"]")),
            ("odd.capi.yaml", Yaml.With("custom_data: { class: { source: class }, order-id: { source: order-id }, content_ids: { source: tags }, \"*/\\\"\": \"*/ \\\" \\n #if\" }")),
        ];
        var input = Build.Compile(files);

        var built = new Build(input.WithOptions(input.Options.WithNullableContextOptions(nullable)), files).Load();

        var outcome = (Outcome)typeof(Outcome).GetMethod(nameof(Outcome.Of)).MakeGenericMethod(built.GetType("event"))
            .Invoke(null, [Activator.CreateInstance(built.GetType("Mapper")), Activator.CreateInstance(built.GetType("event"))]);
        outcome.Has("custom_data", """{"class":"first","order-id":"7","content_ids":["a"],"*/\"":"*/ \" \u000a #if"}""");
    }
}
