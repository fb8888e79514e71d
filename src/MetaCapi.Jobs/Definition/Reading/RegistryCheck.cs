using MetaCapi.Catalogue;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Registry;
using MetaCapi.Dynamic;
using MetaCapi.Etl;
using MetaCapi.Jobs.Results;
using MetaCapi.Jobs.Transforms;

namespace MetaCapi.Jobs.Definition;

/// <summary>Checks a registry on its own, and the code of all its entries. Signatures are checked where an entry is used, which tells its kind.</summary>
internal static class RegistryCheck
{
    public static IReadOnlyList<Problem> Of(string path, string? cacheFolder)
    {
        var problems = new ProblemList();
        if (UserFiles.Read(path, problems) is { } file)
        {
            var registry = RegistryReader.Read(file);
            problems.AddRange(registry.Problems);
            problems.AddRange(registry.Entries.SelectMany(entry => CodeProblems(entry, cacheFolder)));
        }

        return problems.InFileOrder();
    }

    private static IEnumerable<Problem> CodeProblems(RegistryEntry entry, string? cacheFolder)
    {
        try
        {
            switch (entry)
            {
                case { Sql: { } sql }:
                    return TransformCode.FromSql(entry.Name, sql.Text).Parameters
                        .Where(name => entry.Tokens?.All(token => !token.Name.Text.Equals(name, StringComparison.OrdinalIgnoreCase)) == true)
                        .Select(name => new Problem(ProblemKind.BadToken, sql.At, $"The SQL uses the token {Names.Quote(name)}, which is not in 'config_schema'."));
                case { Code.File: { } source }:
                    MethodFinder.InSource(Path.GetFullPath(source), entry.Code.Function, entry.References, cacheFolder);
                    break;
                case { Code.Module: { } module, Assembly: { } assembly }:
                    MethodFinder.InAssembly(Path.GetFullPath(assembly), module, entry.References);
                    break;
            }
        }
        catch (JobException exception) when (exception.Mistake is { } mistake)
        {
            // A step may use the types of a project that only the build sees.
            return mistake.Kind == ProblemKind.BadStepSignature ? []
                : mistake.Kind == ProblemKind.BadCode ? mistake.Details.Select(detail => detail with { Kind = detail.Kind.AsWarning() })
                : [new Problem(mistake.Kind, entry.At, Names.Printable(mistake.Message))];
        }

        return [];
    }
}
