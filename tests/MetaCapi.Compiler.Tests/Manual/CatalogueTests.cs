using MetaCapi.Catalogue;
using NJsonSchema;
using YamlDotNet.Serialization;

namespace MetaCapi.Compiler.Tests;

public sealed class CatalogueTests
{
    private const string SchemaPath = "docs/schemas/mapping.schema.json";

    [Fact]
    public void The_field_reference_is_current() => AssertCurrent("docs/fields.md", FieldReference.Write());

    [Fact]
    public void The_editor_schema_is_current() => AssertCurrent(SchemaPath, EditorSchema.Write());

    [Fact]
    public async Task The_schema_accepts_the_samples_mappings_and_marks_mistakes()
    {
        var schema = await JsonSchema.FromJsonAsync(EditorSchema.Write());
        var good = Directory.GetFiles(Repository.PathOf("samples"), "*.capi.yaml", SearchOption.AllDirectories)
            .Concat(Directory.GetFiles(Repository.PathOf("tests/cases"), "*.yaml"))
            .Append(Repository.PathOf("tests/MetaCapi.Compiler.Tests/Rows/everything.yaml"));
        string[] mistakes = ["user_data.email: { source: a }", "event_id: { sorce: a }", "event_id: { source: a, transform: sha265 }", "colour: red", "settings: { zone: UTC }"];

        Assert.All(good, path => Assert.Empty(schema.Validate(ToJson(File.ReadAllText(path)))));
        Assert.All(mistakes, rule => Assert.NotEmpty(schema.Validate(ToJson(Yaml.With(rule)))));
    }

    [Fact]
    public void Every_field_can_be_mapped()
    {
        var yaml = Write(FieldCatalogue.Event);

        Assert.DoesNotContain(Hosts.Diagnose<Texts>(yaml), found => found.IsError);

        static string Write(FieldSpec field) =>
            field.Children.Count == 0 ? "{ source: a }" : $"{{ {string.Join(", ", field.Children.Select(child => $"{child.Name}: {Write(child)}"))} }}";
    }

    private static string ToJson(string yaml) =>
        new SerializerBuilder().JsonCompatible().Build().Serialize(new DeserializerBuilder().WithAttemptingUnquotedStringTypeDeserialization().Build().Deserialize(yaml));

    private static void AssertCurrent(string path, string text)
    {
        if (Environment.GetEnvironmentVariable("METACAPI_REFRESH_DOCS") == "1")
        {
            File.WriteAllText(Repository.PathOf(path), text);
        }

        Assert.True(Repository.Read(path) == text, $"{path} is out of date. Run this test with METACAPI_REFRESH_DOCS=1 to write it again.");
    }
}
