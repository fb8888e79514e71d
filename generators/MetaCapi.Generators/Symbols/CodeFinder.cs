using MetaCapi.Catalogue;
using MetaCapi.Compiler.Model;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace MetaCapi.Compiler.Symbols;

/// <summary>Looks up users' step methods in a compilation, and reduces them to plain data.</summary>
internal static class CodeFinder
{
    private static readonly SymbolDisplayFormat TypeFormat = new(
        typeQualificationStyle: SymbolDisplayTypeQualificationStyle.NameAndContainingTypesAndNamespaces,
        genericsOptions: SymbolDisplayGenericsOptions.IncludeTypeParameters,
        miscellaneousOptions: SymbolDisplayMiscellaneousOptions.UseSpecialTypes);

    public static FoundCode Find(CodeLocation location, Compilation compilation) =>
        location.Module is { } module ? FindByName(location, module, compilation) : FindInFile(location, location.File!, compilation);

    private static FoundCode FindByName(CodeLocation location, string module, Compilation compilation)
    {
        var parts = module.Split('.');
        List<INamespaceOrTypeSymbol> owners = [compilation.GlobalNamespace];
        for (var i = 0; ; i++)
        {
            var members = owners.SelectMany(owner => owner.GetMembers(parts[i])).ToList();
            var inner = members.OfType<INamespaceOrTypeSymbol>().ToList();
            if (i < parts.Length - 1 && inner.Count > 0)
            {
                owners = inner;
                continue;
            }

            // The name of a class stands for its ApplyTransform.
            var methods = members.Concat(inner.SelectMany(type => type.GetMembers(CodeLocation.DefaultFunction))).OfType<IMethodSymbol>().ToList();
            if (i == parts.Length - 1 && methods.Count > 0)
            {
                return Found(location, methods, compilation);
            }

            var nearest = Names.Nearest(parts[i], owners.SelectMany(owner => owner.GetMembers()).Where(member => member.CanBeReferencedByName).Select(member => member.Name).Where(name => name != parts[i]));
            return FoundCode.Missing(location, $"There is no method {Names.Quote(module)}." + (nearest is null
                ? " Write its full name, such as Shop.Steps.CleanSku."
                : Names.Suggest(string.Join(".", parts.Select((part, index) => index == i ? nearest : part)))));
        }
    }

    private static FoundCode FindInFile(CodeLocation location, string path, Compilation compilation)
    {
        if (compilation.SyntaxTrees.FirstOrDefault(tree => SourceFile.Normalize(tree.FilePath) == path) is not { } file)
        {
            var name = path.Substring(path.LastIndexOf('/') + 1);
            return FoundCode.Missing(location, $"There is no C# file {Names.Quote(name)} to compile in {FolderOf(path)}. The path starts from the YAML file's folder."
                + Names.Suggest(Names.Nearest(name, compilation.SyntaxTrees.Select(tree => Path.GetFileName(tree.FilePath)).Where(other => other != name))));
        }

        var declared = file.GetRoot().DescendantNodes(node => node is not MethodDeclarationSyntax).OfType<MethodDeclarationSyntax>().ToList();
        var model = compilation.GetSemanticModel(file);
        var methods = declared.Where(method => method.Identifier.ValueText == location.Function).Select(method => model.GetDeclaredSymbol(method)).OfType<IMethodSymbol>().ToList();
        return methods.Count > 0 ? Found(location, methods, compilation) : FoundCode.Missing(location,
            $"{Names.Quote(Path.GetFileName(path))} has no class with a method {Names.Quote(location.Function)}. Add one, or name another with 'function'."
            + Names.Suggest(Names.Nearest(location.Function, declared.Select(method => method.Identifier.ValueText))));
    }

    private static FoundCode Found(CodeLocation location, List<IMethodSymbol> methods, Compilation compilation) => new(location, new(methods.Select(method => new StepMethod(
        $"{method.ContainingType.ToDisplayString(SymbolDisplayFormat.FullyQualifiedFormat)}.{RowShapeReader.Identifier(method.Name)}",
        Obstacle(method, compilation),
        NameOf(method.ReturnType),
        new(method.Parameters.Select(parameter => new StepParameter(parameter.Name, NameOf(parameter.Type), parameter.IsOptional || parameter.IsParams)))))));

    private static string FolderOf(string path) => path.LastIndexOf('/') is > 0 and var slash ? path.Substring(0, slash) : "that folder";

    private static string NameOf(ITypeSymbol type) => TypeKinds.WithoutNullable(type).ToDisplayString(TypeFormat);

    private static string? Obstacle(IMethodSymbol method, Compilation compilation) =>
        !method.IsStatic || method.IsAbstract || method.IsVirtual || !method.CanBeReferencedByName ? "it must be a static method"
        : !compilation.IsSymbolAccessibleWithin(method, compilation.Assembly) || method.ContainingType.IsFileLocal ? "generated code cannot reach it, so make it and its class public"
        : method.IsGenericMethod || method.ContainingType.IsGenericType ? "neither it nor its class can be generic"
        : method.Parameters.Any(parameter => parameter.RefKind is not (RefKind.None or RefKind.In)) ? "its parameters cannot be ref or out"
        : null;
}
