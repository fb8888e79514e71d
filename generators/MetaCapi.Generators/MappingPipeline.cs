using MetaCapi.Compiler.Binding;
using MetaCapi.Compiler.Checking;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Emit;
using MetaCapi.Compiler.Model;
using MetaCapi.Compiler.Parsing;
using MetaCapi.Compiler.Plan;
using MetaCapi.Compiler.Registry;

namespace MetaCapi.Compiler;

/// <summary>A mapper's C#, and the problems that its row type brought out. A mapping with errors gives a mapper that throws.</summary>
internal sealed record EmittedMapper(string Source, EquatableArray<Problem> Problems);

/// <summary>The compiler's stages, which both hosts run in this order. None of them knows Roslyn.</summary>
internal static class MappingPipeline
{
    /// <summary>Parses a file and makes every check that needs nothing but its text.</summary>
    public static CheckedFile Check(SourceFile file)
    {
        var problems = new ProblemList();
        var mapping = YamlParser.Parse(file, problems) is { } root ? new MappingReader(problems).Read(root) : null;
        if (mapping is not null)
        {
            new FieldChecks(mapping, problems).Run();
            new EventChecks(mapping, problems).Run();
            new IdentityChecks(mapping, problems).Run();
        }

        return new CheckedFile(file, mapping, problems.InFileOrder());
    }

    /// <summary>The code that the host must look up before <see cref="Link"/>.</summary>
    public static IEnumerable<CodeLocation> CodeNamedBy(CheckedFile file, IReadOnlyList<RegistryEntry> registry) =>
        (file.Mapping?.CustomSteps ?? [])
            .Select(step => step.Code ?? RegistryLookup.Find(registry, step.Name!, step.Version, new ProblemList())?.Code)
            .OfType<CodeLocation>();

    /// <summary>Binds the users' own steps to the methods that the host found.</summary>
    public static LinkedFile Link(CheckedFile file, IReadOnlyList<RegistryEntry> registry, IReadOnlyList<FoundCode> code)
    {
        var problems = new ProblemList();
        problems.AddRange(file.Problems);
        var binder = new StepBinder(registry, code, problems);
        var calls = (file.Mapping?.CustomSteps ?? []).ToDictionary(step => step, binder.Bind);
        return new LinkedFile(file.File, file.Mapping, calls, problems.InFileOrder());
    }

    /// <summary>Binds the columns to a row type, plans the mapper and prints it.</summary>
    public static EmittedMapper Emit(LinkedFile file, MapperDeclaration mapper)
    {
        var problems = new ProblemList();
        var bound = file.Mapping is null ? null : MappingBinder.Bind(file, mapper.Row, problems);
        var isSound = bound is not null && !problems.HasErrors && !file.Problems.Any(problem => problem.Kind.IsError);
        var source = isSound ? MapperEmitter.Emit(mapper, file.File.Name, Planner.Plan(bound!)) : MapperEmitter.EmitBroken(mapper, file.File.Name);
        return new EmittedMapper(source, problems.InFileOrder());
    }
}
