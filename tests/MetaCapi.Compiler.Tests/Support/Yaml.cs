namespace MetaCapi.Compiler.Tests;

internal static class Yaml
{
    private static readonly string[] Least = ["event_name: Lead", "event_time: { source: at }", "event_id: { source: id }", "action_source: other", "user_data.anon_id: { source: id }"];

    /// <summary>The least mapping that gives no diagnostic, with rules such as <c>user_data.em: { source: a }</c> added or put in place of its own.</summary>
    public static string With(params IEnumerable<string> rules)
    {
        var byPath = new OrderedDictionary<string, string>();
        foreach (var rule in Least.Concat(rules))
        {
            byPath[PathOf(rule).Replace("»", "")] = rule;
        }

        return string.Concat(byPath.GroupBy(rule => rule.Key.Split('.')[0]).Select(group => group.Last().Key == group.Key
            ? group.Last().Value + "\n"
            : $"{group.First().Value.Split('.')[0]}:\n" + string.Concat(group.Select(rule => $"  {rule.Value.Split('.', 2)[1]}\n"))));
    }

    public static string PathOf(string rule) => rule.Split(':')[0];
}
