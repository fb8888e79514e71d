using System.Reflection;
using System.Text.Json;

namespace MetaCapi.Compiler.Tests;

/// <summary>
/// Runs the <c>.cases</c> files beside this one in both hosts, on a typed row and on a table's. Under each mapping, a line
/// gives the columns <c>a</c> and <c>b</c> and what <see cref="Outcome.At"/> finds at the last rule's field.
/// </summary>
public sealed class RuleTests
{
    private static readonly Dictionary<string, Case> Cases = Case.ReadAll("Rules");
    private static readonly List<string> Names = [.. Cases.Keys];

    private static readonly Lazy<(Build Build, Assembly Assembly)> Shared = new(() =>
    {
        var build = new Build(Names.SelectMany<string, (string, string)>((name, i) =>
        [
            ($"Mapper{i}.cs", Build.Mapper($"Typed{i}", typeof(Texts), $"Typed{i}.capi.yaml") + Build.Mapper($"Table{i}", typeof(TableRow), $"Table{i}.capi.yaml")),
            ($"Typed{i}.capi.yaml", Yaml.With(Cases[name].Rules)),
            ($"Table{i}.capi.yaml", Yaml.With(Cases[name].Rules)),
        ]));
        return (build, build.Load());
    });

    public static TheoryData<string> Mappings => [.. Names];

    [Theory]
    [MemberData(nameof(Mappings))]
    public void A_rule_gives_what_the_language_promises(string rules)
    {
        var (typed, table) = (Compile<Texts>("Typed", rules), Compile<TableRow>("Table", rules));

        Assert.All(Cases[rules].Expectations, line =>
        {
            var sides = line.Split("=> ");
            var cells = JsonSerializer.Deserialize<string?[]>($"[{Outcome.WithHashes(sides[0])}]");
            var row = new Texts(cells.ElementAtOrDefault(0), cells.ElementAtOrDefault(1));
            var outcome = typed.Map(row);

            outcome.Has(Yaml.PathOf(Cases[rules].Rules[^1]), sides[1]);
            Assert.Equal(outcome, table.Map(row.ToTable()));
        });
    }

    private static Mappers<TRow> Compile<TRow>(string kind, string rules)
    {
        var name = kind + Names.IndexOf(rules);
        var path = name + ".capi.yaml";
        var warnings = Shared.Value.Build.Diagnostics.Where(found => found.Path == path).ToList();
        return Hosts.Pair<TRow>(Shared.Value.Assembly, name, warnings, Yaml.With(Cases[rules].Rules), new CompileOptions { Path = path });
    }
}
