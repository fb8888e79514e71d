namespace MetaCapi.Compiler.Tests;

internal static class Page
{
    /// <summary>A page's text by its headings of one level.</summary>
    public static OrderedDictionary<string, string> Sections(string path, string level) =>
        new(Repository.Read(path).Split("\n" + level).Skip(1).Select(section => section.Split('\n', 2)).Select(parts => KeyValuePair.Create(parts[0], parts[1])));

    public static string[] Blocks(string text, string language) =>
        [.. text.Split("```").Where((block, index) => index % 2 == 1 && block.StartsWith(language + "\n", StringComparison.Ordinal)).Select(block => block[(language.Length + 1)..])];
}
