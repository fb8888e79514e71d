namespace MetaCapi.Compiler.Tests;

/// <summary>YAML in which a » stands before each place that a diagnostic should point at.</summary>
internal sealed class Marked(string marked)
{
    public string Text { get; } = marked.Replace("»", "");

    public IReadOnlyList<(int Line, int Column)> Places { get; } =
    [
        .. marked.Split('\n').SelectMany((line, number) => line.Index().Where(c => c.Item == '»').Select((mark, earlier) => (number + 1, mark.Index - earlier + 1))),
    ];
}
