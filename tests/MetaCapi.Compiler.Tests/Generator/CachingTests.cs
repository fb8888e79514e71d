using System.Reflection;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace MetaCapi.Compiler.Tests;

public sealed class CachingTests
{
    private const string Check = "Check", Link = "Link", Emit = "Emit", Source = "Source";
    private const string Steps = "static class Steps { public static string Tag(string value) => value; }";

    private readonly YamlText _first = new("first.capi.yaml", Yaml.With());
    private readonly YamlText _second = new("second.capi.yaml", Yaml.With("custom_data.x: { source: a, transform: { module: Steps.Tag } }"));

    private Compilation _code = Build.Compile(
        ("Steps.cs", Steps),
        ("Row.cs", "public sealed record Row(string A, string At, string Id);"),
        ("Mappers.cs", "[MetaCapi.CapiMapper<Row>(\"first.capi.yaml\")] partial class First;\n" + Build.Mapper("Second", typeof(Texts), "second.capi.yaml")));

    private GeneratorDriver _driver;

    public CachingTests() => _driver = Build.CreateDriver([_first, _second], tracksSteps: true).RunGenerators(_code);

    private GeneratorRunResult Result => _driver.GetRunResult().Results[0];

    [Fact]
    public void An_unrelated_edit_of_CSharp_reruns_nothing()
    {
        Replace("Steps.cs", Steps.Replace("=> value;", "=> value + \"!\";") + " class Unrelated;");

        Assert.Equal((0, 0, 0, 0), (Reruns(Check), Reruns(Link), Reruns(Emit), Reruns(Source)));
        Assert.All(Result.TrackedOutputSteps.Values.SelectMany(steps => steps).SelectMany(step => step.Outputs), output => Assert.Equal(IncrementalStepRunReason.Cached, output.Reason));
    }

    [Fact]
    public void Editing_one_mapping_regenerates_one_mapper()
    {
        _driver = _driver.ReplaceAdditionalText(_first, new YamlText(_first.Path, Yaml.With("event_name: Contact"))).RunGenerators(_code);

        Assert.Equal((1, 1, 1, 1), (Reruns(Check), Reruns(Link), Reruns(Emit), Changes(Source)));
        Assert.Contains("Contact", SourceOf("First"));
    }

    [Fact]
    public void Editing_a_comment_emits_nothing_new()
    {
        _driver = _driver.ReplaceAdditionalText(_first, new YamlText(_first.Path, "# A note\n" + Yaml.With())).RunGenerators(_code);

        Assert.Equal((1, 0), (Reruns(Check), Changes(Source)));
    }

    [Fact]
    public void Editing_a_row_type_rebinds_its_mapper_alone()
    {
        Replace("Row.cs", "public sealed record Row(string A, string At, string Key);");

        Assert.Equal((0, 1), (Reruns(Check), Reruns(Emit)));
        Assert.Equal(["CAPI004", "CAPI004"], Result.Diagnostics.Select(found => found.Id));
    }

    [Fact]
    public void Changing_a_steps_signature_is_noticed()
    {
        Replace("Steps.cs", Steps.Replace("string value", "string value, int times"));

        Assert.Equal("CAPI020", Assert.Single(Result.Diagnostics).Id);
    }

    [Fact]
    public void Output_follows_a_mapping_that_is_renamed_deleted_and_added()
    {
        var (before, renamed) = (SourceOf("First"), new YamlText("frist.capi.yaml", Yaml.With()));

        _driver = _driver.RemoveAdditionalTexts([_first]).AddAdditionalTexts([renamed]).RunGenerators(_code);
        Assert.Contains("Did you mean 'frist.capi.yaml'?", Reported.From(Assert.Single(Result.Diagnostics)).Message);

        _driver = _driver.RemoveAdditionalTexts([renamed]).RunGenerators(_code);
        Assert.Equal("CAPI015", Assert.Single(Result.Diagnostics).Id);
        Assert.NotEqual(before, SourceOf("First"));

        _driver = _driver.AddAdditionalTexts([_first]).RunGenerators(_code);
        Assert.Empty(Result.Diagnostics);
        Assert.Equal(before, SourceOf("First"));
    }

    // A symbol or a syntax node in the cache would keep a whole old compilation alive in the editor.
    [Fact]
    public void Cached_values_hold_nothing_of_Roslyn_or_YamlDotNet()
    {
        var pending = new Stack<object>(new[] { Check, Link, Emit, Source }.SelectMany(OutputsOf).Select(output => output.Value));
        var seen = new HashSet<object>(ReferenceEqualityComparer.Instance);
        while (pending.TryPop(out var value))
        {
            if (value is not (null or string or ValueType and IConvertible or nint) && seen.Add(value))
            {
                Assert.DoesNotMatch(@"^(Microsoft\.CodeAnalysis|YamlDotNet)", value.GetType().FullName);
                (value is Array items ? items.Cast<object>() : FieldsOf(value.GetType()).Select(field => field.GetValue(value))).ToList().ForEach(pending.Push);
            }
        }

        Assert.Contains(seen, value => value.GetType().Name == "StepMethod");
    }

    private static IEnumerable<FieldInfo> FieldsOf(Type? type) =>
        type is null ? [] : type.GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly).Concat(FieldsOf(type.BaseType));

    private void Replace(string path, string text)
    {
        _code = _code.ReplaceSyntaxTree(_code.SyntaxTrees.Single(tree => tree.FilePath == path), CSharpSyntaxTree.ParseText(text, path: path));
        _driver = _driver.RunGenerators(_code);
    }

    private IEnumerable<(object Value, IncrementalStepRunReason Reason)> OutputsOf(string stage) => Result.TrackedSteps[stage].SelectMany(step => step.Outputs);

    private int Reruns(string stage) => OutputsOf(stage).Count(output => output.Reason != IncrementalStepRunReason.Cached);

    private int Changes(string stage) => OutputsOf(stage).Count(output => output.Reason is IncrementalStepRunReason.Modified or IncrementalStepRunReason.New);

    private string SourceOf(string mapper) => Result.GeneratedSources.Single(source => source.HintName.StartsWith(mapper, StringComparison.Ordinal)).SourceText.ToString();
}
