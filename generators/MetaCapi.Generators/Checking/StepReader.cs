using MetaCapi.Catalogue;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Model;
using MetaCapi.Compiler.Parsing;

namespace MetaCapi.Compiler.Checking;

/// <summary>Reads a rule's <c>transform</c>.</summary>
internal sealed class StepReader(ProblemList problems)
{
    private static readonly string[] Keys = ["module", "function_path", "function", "name", "version", "tokens"];

    private readonly YamlShapes _shapes = new(problems, ProblemKind.MalformedRule);

    /// <summary>Reads <c>module</c>, or <c>function_path</c> with <c>function</c>; null if the map has neither.</summary>
    public static CodeLocation? ReadLocation(YamlMap map, YamlShapes shapes) =>
        shapes.Text(map, "module") is { } module ? new CodeLocation(module.Text, null)
        : shapes.Text(map, "function_path") is { } path
            ? new CodeLocation(null, SourceFile.Resolve(path.At.Path, path.Text), shapes.Text(map, "function")?.Text ?? CodeLocation.DefaultFunction)
        : null;

    public IReadOnlyList<Step> Read(YamlNode? transform)
    {
        var items = YamlShapes.ItemsOf(transform);
        if (items.Count > Limits.RuleParts)
        {
            problems.Add(ProblemKind.LimitExceeded, items[Limits.RuleParts].At, $"A rule has at most {Limits.RuleParts} steps.");
            return [];
        }

        // One step that is not understood makes what the others give unknown, so they are dropped with it.
        var steps = items.Select(ReadStep).ToList();
        return steps.Contains(null) ? [new BuiltInStep(transform!.At, BuiltInSteps.Unknown)] : [.. steps.OfType<Step>()];
    }

    private Step? ReadStep(YamlNode node)
    {
        if (node is YamlMap map)
        {
            return ReadCustomStep(map);
        }

        var name = (node as YamlScalar)?.Text ?? node.ToString();
        if (BuiltInSteps.All.FirstOrDefault(step => step.Name == name) is { } spec)
        {
            return new BuiltInStep(node.At, spec);
        }

        var names = BuiltInSteps.All.Select(step => step.Name).ToList();
        problems.Add(ProblemKind.UnknownStep, node.At, $"There is no step {Names.Quote(name)}." + ((name == "hash" ? "sha256" : Names.Nearest(name, names)) is { } nearest
            ? Names.Suggest(nearest)
            : $" The steps are {string.Join(", ", names)}; one from a registry is written {{name: ...}}."));
        return null;
    }

    private CustomStep? ReadCustomStep(YamlMap map)
    {
        if (!_shapes.AllowOnly(map, "a step of your own", Keys, ProblemKind.UnknownRuleKey))
        {
            return null;
        }

        var heads = map.Entries.Where(entry => entry.Name is "module" or "function_path" or "name").ToList();
        if (heads.Count != 1 || (map["version"] is not null && map["name"] is null) || (map["function"] is not null && map["function_path"] is null))
        {
            _shapes.Report(map.At, "A step of your own has one of 'module', 'function_path' (with an optional 'function') or 'name' (with an optional 'version').");
            return null;
        }

        var step = new CustomStep(heads[0].Value.At)
        {
            Code = ReadLocation(map, _shapes),
            Name = _shapes.Text(map, "name"),
            Version = _shapes.Text(map, "version"),
            Tokens = _shapes.Map(map, "tokens")?.Entries ?? [],
        };
        return step is { Code: null, Name: null } ? null : step;
    }
}
