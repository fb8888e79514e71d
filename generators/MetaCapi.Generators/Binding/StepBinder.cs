using MetaCapi.Catalogue;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Model;
using MetaCapi.Compiler.Parsing;
using MetaCapi.Compiler.Registry;

namespace MetaCapi.Compiler.Binding;

/// <summary>Binds a user's step to a method, and its tokens to that method's parameters.</summary>
internal sealed class StepBinder(IReadOnlyList<RegistryEntry> registry, IReadOnlyList<FoundCode> code, ProblemList problems)
{
    public StepCall? Bind(CustomStep step)
    {
        if (step.Code is not null)
        {
            return Bind(step.Code, step.Tokens, step.At);
        }

        if (RegistryLookup.Find(registry, step.Name!, step.Version, problems) is not { } entry)
        {
            return null;
        }

        if (entry.Code is null)
        {
            problems.Add(ProblemKind.BadStepSignature, step.At, $"{Names.Quote(entry.Name)} is not a C# method, so it cannot be a step. List a SQL transform under a job's 'transforms'.");
            return null;
        }

        return RegistryLookup.ApplySchema(entry, step.Tokens, step.At, problems) is { } tokens ? Bind(entry.Code, tokens, step.At) : null;
    }

    // A token's value is never quoted: it may be a secret.
    private static IEnumerable<(Position At, string Message)> TokenMistakes(StepMethod method, IReadOnlyList<YamlEntry> tokens, CodeLocation location, Position at)
    {
        var parameters = StepSignature.TokensOf(method).ToList();
        var filled = new HashSet<StepParameter>();
        foreach (var token in tokens)
        {
            if (ParameterFor(token, method) is not { } parameter)
            {
                yield return (token.Key.At, $"{location} has no parameter for the token {Names.Quote(token.Name)}.{Names.Suggest(Names.Nearest(token.Name, parameters.Select(known => known.Name)))}");
            }
            else if (!filled.Add(parameter))
            {
                yield return (token.Key.At, $"Two tokens fill the parameter {Names.Quote(parameter.Name)}. Remove one.");
            }
            else if (!StepSignature.Accepts(parameter.Type, token.Value))
            {
                yield return (token.Value.At, $"The token {Names.Quote(token.Name)} must be of type {parameter.Type}.");
            }
        }

        // A misspelt token is one mistake, not two.
        var hasUnknown = tokens.Any(token => ParameterFor(token, method) is null);
        foreach (var parameter in parameters.Where(parameter => !hasUnknown && !parameter.IsOptional && !filled.Contains(parameter)))
        {
            yield return (at, $"{location} needs the token {Names.Quote(parameter.Name)} ({parameter.Type}). Add it under 'tokens'.");
        }
    }

    private static StepParameter? ParameterFor(YamlEntry token, StepMethod method) =>
        StepSignature.TokensOf(method).OrderBy(parameter => parameter.Name != token.Name).FirstOrDefault(parameter => Names.Match(parameter.Name, token.Name));

    private StepCall? Bind(CodeLocation location, IReadOnlyList<YamlEntry> tokens, Position at)
    {
        var found = code.First(candidate => candidate.Location == location);
        if (found.Problem is not null)
        {
            problems.Add(found.ProblemKind, at, found.Problem);
            return null;
        }

        // Of several overloads, the one that fits the tokens wins, and then the one that allocates nothing.
        var best = found.Methods
            .Where(method => StepSignature.Flaw(method) is null)
            .Select(method => (Method: method, Mistakes: TokenMistakes(method, tokens, location, at).ToList()))
            .OrderBy(fit => (fit.Mistakes.Count, fit.Method.Parameters[0].Type != StepSignature.Text))
            .FirstOrDefault();
        if (best.Method is null)
        {
            problems.Add(ProblemKind.BadStepSignature, at, $"{location} cannot be a step: {StepSignature.Flaw(found.Methods[0])}.");
            return null;
        }

        best.Mistakes.ForEach(mistake => problems.Add(ProblemKind.BadToken, mistake.At, mistake.Message));
        return best.Mistakes.Count > 0 ? null : new StepCall(best.Method, [.. tokens.Select(token => (ParameterFor(token, best.Method)!, token.Value))]);
    }
}
