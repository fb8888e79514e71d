namespace MetaCapi.Compiler.Plan;

/// <summary>Walks a plan from its leaves up, and lets a pass replace each value and statement.</summary>
/// <param name="rewriteValue">Gets a value whose parts have been rewritten.</param>
/// <param name="rewriteStatement">Gets a statement whose parts have been rewritten. Null drops it.</param>
internal sealed class PlanRewriter(Func<PlanValue, PlanValue> rewriteValue, Func<Statement, Statement?> rewriteStatement)
{
    public IReadOnlyList<Statement> Rewrite(IReadOnlyList<Statement> body) => [.. body.Select(Rewrite).OfType<Statement>()];

    private Statement? Rewrite(Statement statement) => rewriteStatement(statement switch
    {
        Section section => section with { Body = Rewrite(section.Body) },
        Require require => require with { Condition = Rewrite(require.Condition) },
        Watch watch => watch with { Value = Rewrite(watch.Value) },
        UseCountry use => use with { Value = Rewrite(use.Value) },
        UseCurrency use => use with { Value = Rewrite(use.Value) },
        Let let => let with { Value = Rewrite(let.Value) },
        WriteValue write => write with { Value = Rewrite(write.Value) },
        WriteObject write => write with { Body = Rewrite(write.Body) },
        WriteArray write => write with { Body = Rewrite(write.Body) },
        ForEachCell loop => loop with { Items = Rewrite(loop.Items), Body = Rewrite(loop.Body) },
        ForEachTyped loop => loop with { Body = Rewrite(loop.Body) },
        Branch branch => branch with { Then = Rewrite(branch.Then), Else = Rewrite(branch.Else) },
        _ => statement,
    });

    private PlanValue Rewrite(PlanValue value) => rewriteValue(value switch
    {
        RuntimeCall call => call with { Arguments = [.. call.Arguments.Select(Rewrite)] },
        UserCall call => call with { Input = Rewrite(call.Input) },
        Joined joined => joined with { Parts = [.. joined.Parts.Select(part => part.Value is null ? part : part with { Value = Rewrite(part.Value) })] },
        _ => value,
    });
}
