using System.Text.RegularExpressions;

namespace MetaCapi.Package.Tests;

public partial class ManualTests
{
    private static readonly Lazy<string[]> CompiledCode = new(() =>
    [
        .. new[] { "samples", "tests" }.SelectMany(folder => Directory.GetFiles(Repository.PathOf(folder), "*.cs", SearchOption.AllDirectories))
            .Where(path => !path.Split(Path.DirectorySeparatorChar).Contains("obj"))
            .Select(path => Squeeze(File.ReadAllText(path))),
    ]);

    public static TheoryData<string> Pages => ["README.md", .. Directory.GetFiles(Repository.PathOf("docs"), "*.md").Select(path => "docs/" + Path.GetFileName(path))];

    [Theory]
    [MemberData(nameof(Pages))]
    public void Examples_in_CSharp_are_lines_of_code_that_is_compiled(string page) => Assert.All(
        Blocks(page, "csharp"),
        block => Assert.True(CompiledCode.Value.Any(code => code.Contains(Squeeze(block))), $"No sample or test has:\n{block}"));

    [Theory]
    [MemberData(nameof(Pages))]
    public void Links_lead_somewhere(string page) => Assert.All(LocalLink().Matches(Repository.Read(page)), link =>
    {
        var target = link.Groups["path"].Length == 0 ? Repository.PathOf(page) : Path.Combine(Path.GetDirectoryName(Repository.PathOf(page))!, link.Groups["path"].Value);
        Assert.True(Path.Exists(target), link.Value);
        if (link.Groups["anchor"].Success)
        {
            Assert.Contains(link.Groups["anchor"].Value, File.ReadLines(target).Where(line => line.StartsWith('#')).Select(Anchor));
        }
    });

    [Fact]
    public void The_readme_lists_every_page_and_shows_the_minimal_samples_mapping()
    {
        Assert.All(Directory.GetFiles(Repository.PathOf("docs"), "*.md"), path => Assert.Contains($"(docs/{Path.GetFileName(path)})", Repository.Read("README.md")));
        Assert.Equal(Repository.Read("samples/Minimal/purchase.capi.yaml"), Assert.Single(Blocks("README.md", "yaml")));
    }

    private static IEnumerable<string> Blocks(string page, string language) =>
        Repository.Read(page).Split("```").Where((text, index) => index % 2 == 1 && text.StartsWith(language + "\n", StringComparison.Ordinal)).Select(text => text[(language.Length + 1)..]);

    private static string Squeeze(string code) => "\n" + string.Concat(code.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries).Select(line => line + "\n"));

    private static string Anchor(string heading) => string.Concat(heading.TrimStart('#', ' ').ToLowerInvariant().Replace(' ', '-').Where(c => char.IsLetterOrDigit(c) || c is '-' or '_'));

    [GeneratedRegex(@"\]\((?!https?:)(?<path>[^)#\s]*)(#(?<anchor>[^)]+))?\)")]
    private static partial Regex LocalLink();
}
