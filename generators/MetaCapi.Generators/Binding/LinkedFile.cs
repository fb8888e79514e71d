using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Model;
using MetaCapi.Compiler.Parsing;

namespace MetaCapi.Compiler.Binding;

/// <summary>A checked file whose users' steps are bound. Compared by reference, like <see cref="CheckedFile"/>.</summary>
internal sealed class LinkedFile(SourceFile file, Mapping? mapping, IReadOnlyDictionary<CustomStep, StepCall?> calls, EquatableArray<Problem> problems)
{
    public SourceFile File => file;

    public Mapping? Mapping => mapping;

    /// <summary>Each step's call; null where a problem has been reported.</summary>
    public IReadOnlyDictionary<CustomStep, StepCall?> Calls => calls;

    /// <summary>Every problem that needs no row type.</summary>
    public EquatableArray<Problem> Problems => problems;
}

/// <summary>A user's method with the tokens for its parameters.</summary>
internal sealed record StepCall(StepMethod Method, IReadOnlyList<(StepParameter Parameter, YamlNode Value)> Tokens)
{
    public ValueKind Needs => StepSignature.Inputs[Method.Parameters[0].Type];

    public ValueKind Gives => StepSignature.WritesToSpan(Method) ? ValueKind.Text : StepSignature.Results[Method.ReturnType];
}
