using System.Text.RegularExpressions;

namespace MetaCapi.Compiler.Tests;

public sealed partial class MutationTests
{
    private const int Mutants = 400;

    private static readonly string[] Strangers = ["null", "''", "[]", "{}", "[", "}", "\"", "\t", "\n", "*x", "&x ", "<<", "!!str ", "-1", "1e999", "99999999999999999999999999999999", "\\", "*/", "\u2028", "\0", "é😀", "."];

    [Theory]
    [InlineData(typeof(Everything), "tests/MetaCapi.Compiler.Tests/Rows/everything.yaml", 1)]
    [InlineData(typeof(TableRow), "tests/MetaCapi.Compiler.Tests/Rows/everything.yaml", 2)]
    [InlineData(typeof(SharedCaseTests.Order), "tests/cases/classic.capi.yaml", 3)]
    [InlineData(typeof(Events.WebOrder), "samples/Events/web.capi.yaml", 4)]
    public void Any_mutation_gives_code_that_compiles_or_a_diagnostic(Type row, string mapping, int seed)
    {
        var (random, original) = (new Random(seed), Token().Matches(Comment().Replace(Repository.Read(mapping), "")).Select(token => token.Value).ToList());

        // One build for all: it fails on an exception in the generator, or any warning in its output.
        var build = new Build(Enumerable.Range(0, Mutants).SelectMany<int, (string, string)>(i =>
            [($"M{i}.cs", Build.Mapper($"M{i}", row, $"M{i}.capi.yaml")), ($"M{i}.capi.yaml", Mutate(original, random))]).ToList());

        build.AssertCompiles();
        Assert.All(build.Diagnostics, found => Assert.StartsWith("CAPI", found.Id));
        Assert.InRange(build.Diagnostics.Where(found => found.IsError).DistinctBy(found => found.Path).Count(), Mutants / 10, Mutants * 9 / 10);
    }

    // Most changes swap a word for another, since that keeps the YAML valid and so reaches the later stages.
    private static string Mutate(List<string> original, Random random)
    {
        var tokens = original.ToList();
        var words = Enumerable.Range(0, tokens.Count).Where(i => char.IsLetterOrDigit(tokens[i][0])).ToList();
        var (word, anywhere) = (words[random.Next(words.Count)], random.Next(tokens.Count));
        switch (random.Next(8))
        {
            case 0:
                tokens.RemoveAt(anywhere);
                break;
            case 1:
                tokens.Insert(anywhere, Strangers[random.Next(Strangers.Length)]);
                break;
            case 2 or 3:
                tokens[word] = Strangers[random.Next(Strangers.Length)];
                break;
            case 4:
                var lines = string.Concat(tokens).Split('\n').ToList();
                lines.RemoveAt(random.Next(lines.Count));
                return string.Join('\n', lines);
            default:
                tokens[word] = original[words[random.Next(words.Count)]];
                break;
        }

        return string.Concat(tokens);
    }

    [GeneratedRegex(@"[\w.]+|\s+|.")]
    private static partial Regex Token();

    [GeneratedRegex("#.*")]
    private static partial Regex Comment();
}
