using System.Globalization;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Emit;
using MetaCapi.Compiler.Model;
using MetaCapi.Compiler.Symbols;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace MetaCapi.Compiler.Incremental;

/// <summary>One use of <c>[CapiMapper]</c>, as plain data. It has a <see cref="Declaration"/> or a <see cref="Problem"/>.</summary>
internal sealed record MapperRequest(string MappingName, Position At, string HintName, MapperDeclaration? Declaration, Problem? Problem)
{
    /// <summary>Null where the C# compiler reports the attribute itself.</summary>
    public static MapperRequest? Read(GeneratorAttributeSyntaxContext context, CancellationToken cancellation)
    {
        var attribute = context.Attributes[0];
        if (context.TargetSymbol is not INamedTypeSymbol mapper || attribute is not { AttributeClass.TypeArguments: [var row], ConstructorArguments: [var name] }
            || mapper.GetAttributes().First(other => other.AttributeClass?.Name == attribute.AttributeClass.Name) != attribute)
        {
            return null;
        }

        var syntax = (AttributeSyntax)attribute.ApplicationSyntaxReference!.GetSyntax(cancellation);
        var types = new List<INamedTypeSymbol>();
        for (var type = mapper; type is not null; type = type.ContainingType)
        {
            types.Insert(0, type);
        }

        var shape = new RowShapeReader(context.SemanticModel.Compilation, mapper).Read(row);
        var obstacle = types.Find(type => !IsPartial(type, cancellation)) is { } whole ? $"Declare {whole.Name} as partial, so that the mapper can be generated into it."
            : types[0].IsFileLocal ? $"{types[0].Name} is file-local, and the mapper is generated in another file. Remove 'file'."
            : mapper.IsStatic || mapper.IsRefLikeType ? $"{mapper.Name} must implement IEventMapper. Make it an ordinary class or struct, neither static nor ref."
            : row is INamedTypeSymbol { IsFileLocal: true } ? $"{row.Name} is file-local, and the mapper is generated in another file. Remove 'file'."
            : shape is null ? RowShapeReader.DescribeUnfit(row.ToDisplayString(SymbolDisplayFormat.MinimallyQualifiedFormat))
            : null;

        var space = mapper.ContainingNamespace.IsGlobalNamespace ? null : mapper.ContainingNamespace.ToDisplayString();
        return new MapperRequest(
            name.Value as string ?? "",
            PositionOf(syntax.ArgumentList?.Arguments.FirstOrDefault() ?? (SyntaxNode)syntax),
            HintNameOf(mapper),
            obstacle is null ? new MapperDeclaration(space, new(types.Select(Declare)), shape!) : null,
            obstacle is null ? null : new Problem(ProblemKind.BadMapperType, PositionOf(syntax.Name), obstacle));
    }

    private static bool IsPartial(INamedTypeSymbol type, CancellationToken cancellation) =>
        type.DeclaringSyntaxReferences[0].GetSyntax(cancellation) is not TypeDeclarationSyntax declaration || declaration.Modifiers.Any(SyntaxKind.PartialKeyword);

    private static string Declare(INamedTypeSymbol type)
    {
        var keyword = (type.IsRecord ? "record " : "") + (type.TypeKind == TypeKind.Interface ? "interface" : type.IsValueType ? "struct" : "class");
        var parameters = type.TypeParameters.Select(parameter => parameter.Variance switch { VarianceKind.In => "in ", VarianceKind.Out => "out ", _ => "" } + RowShapeReader.Identifier(parameter.Name));
        return $"partial {keyword} {RowShapeReader.Identifier(type.Name)}{(type.Arity > 0 ? $"<{string.Join(", ", parameters)}>" : "")}";
    }

    // Hint names must differ in more than case, and a clash would fail every mapper of the project.
    private static string HintNameOf(INamedTypeSymbol mapper) =>
        $"{CSharp.PascalCase(mapper.Name)}.{Checksum.Of(mapper.ToDisplayString()).ToString("x8", CultureInfo.InvariantCulture)}.g.cs";

    private static Position PositionOf(SyntaxNode node)
    {
        var start = node.GetLocation().GetLineSpan().StartLinePosition;
        return new Position(node.SyntaxTree.FilePath, start.Line + 1, start.Character + 1, node.SpanStart, node.Span.Length);
    }
}
