using System.Reflection;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Model;
using MetaCapi.Compiler.Symbols;
using Microsoft.CodeAnalysis;

namespace MetaCapi.Dynamic;

/// <summary>Finds a run-time type among Roslyn's symbols, so that its shape is read by the same code as in a build.</summary>
internal static class RowTypes
{
    public static IEnumerable<Assembly> AssembliesOf(Type type) => type.GenericTypeArguments.SelectMany(AssembliesOf).Prepend(type.Assembly);

    /// <summary>Null after reporting why the type cannot be a row.</summary>
    public static RowShape? ShapeOf(Type type, CodeUnit unit, Position at, ProblemList problems)
    {
        var compilation = CSharpCompiler.Create(unit);
        var symbol = Find(type, compilation);
        var shape = symbol is not null && compilation.IsSymbolAccessibleWithin(symbol, compilation.Assembly) ? new RowShapeReader(compilation, compilation.Assembly).Read(symbol) : null;
        if (shape is null)
        {
            problems.Add(ProblemKind.BadMapperType, at, type.IsVisible
                ? RowShapeReader.DescribeUnfit(type.Name)
                : $"Code that is compiled at run time cannot see {type.Name}. Make it public.");
        }

        return shape;
    }

    private static ITypeSymbol? Find(Type type, Compilation compilation)
    {
        if (type.IsSZArray)
        {
            return Find(type.GetElementType()!, compilation) is { } item ? compilation.CreateArrayTypeSymbol(item) : null;
        }

        var definition = type.IsGenericType ? type.GetGenericTypeDefinition() : type;
        var found = compilation.GetTypesByMetadataName(definition.FullName!).FirstOrDefault(candidate => candidate.ContainingAssembly.Name == type.Assembly.GetName().Name);
        var arguments = type.GenericTypeArguments.Select(argument => Find(argument, compilation)).OfType<ITypeSymbol>().ToArray();
        return !type.IsGenericType ? found : found?.Arity == arguments.Length && arguments.Length == type.GenericTypeArguments.Length ? found.Construct(arguments) : null;
    }
}
