namespace MetaCapi.Compiler.Tests;

/// <summary>Rules for <see cref="Yaml.With"/>, and the indented lines under them in a <c>.cases</c> file.</summary>
internal sealed record Case(List<string> Rules, List<string> Expectations)
{
    /// <summary>The cases of a folder's files, by their rules.</summary>
    public static Dictionary<string, Case> ReadAll(string folder)
    {
        var cases = new List<Case>();
        var files = Directory.GetFiles(Repository.PathOf($"tests/MetaCapi.Compiler.Tests/{folder}"), "*.cases").Order(StringComparer.Ordinal);
        foreach (var line in files.SelectMany(File.ReadLines).Where(line => line is not ("" or ['#', ..])))
        {
            if (line[0] != ' ' && cases is [] or [.., { Expectations.Count: > 0 }])
            {
                cases.Add(new Case([], []));
            }

            (line[0] == ' ' ? cases[^1].Expectations : cases[^1].Rules).Add(line.Trim());
        }

        return cases.GroupBy(found => string.Join("; ", found.Rules))
            .ToDictionary(alike => alike.Key, alike => new Case(alike.First().Rules, [.. alike.SelectMany(found => found.Expectations)]));
    }
}
