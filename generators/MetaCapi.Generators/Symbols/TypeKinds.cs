using MetaCapi.Compiler.Model;
using Microsoft.CodeAnalysis;

namespace MetaCapi.Compiler.Symbols;

/// <summary>Says what the values of a .NET type are, and how generated code reads them.</summary>
internal static class TypeKinds
{
    public static ITypeSymbol WithoutNullable(ITypeSymbol type) =>
        type is INamedTypeSymbol { OriginalDefinition.SpecialType: SpecialType.System_Nullable_T } nullable ? nullable.TypeArguments[0] : type;

    public static IEnumerable<ITypeSymbol> SelfAndBases(ITypeSymbol type)
    {
        for (var current = type; current is not null; current = current.BaseType)
        {
            yield return current;
        }
    }

    public static bool HasColumnsOnlyAtRunTime(ITypeSymbol type) =>
        NameOf(type) == "System.Text.Json.JsonElement" || Is(type, "MetaCapi.TableRow") || Is(type, "System.Data.IDataRecord") || IsDictionary(type);

    /// <summary>The framework's own types are read whole or not at all, but for those that only carry other values.</summary>
    public static bool HasColumns(ITypeSymbol type) =>
        type is INamedTypeSymbol { IsRefLikeType: false } && NameOf(type) is var name
        && (!name.StartsWith("System.", StringComparison.Ordinal) || name is "System.ValueTuple" or "System.Tuple" or "System.Collections.Generic.KeyValuePair" or "System.Net.Mail.MailAddress");

    public static (ValueKind Kind, Access Access) Of(ITypeSymbol type, out ITypeSymbol? item)
    {
        item = null;
        if (Scalar(type) is { } scalar)
        {
            return scalar;
        }

        if (type.IsRefLikeType || ItemsOf(type) is not [var only])
        {
            return (ValueKind.Object, Access.Implicit);
        }

        item = only;
        return (ValueKind.Collection, NameOf(type) == "System.Collections.Immutable.ImmutableArray" ? Access.AsSpan : HasCheapEnumerator(type) ? Access.Foreach : Access.Each);
    }

    private static (ValueKind, Access)? Scalar(ITypeSymbol type) => NameOf(type) switch
    {
        "System.String" => (ValueKind.Text, Access.Implicit),
        "System.Boolean" => (ValueKind.Boolean, Access.Implicit),
        "System.Int32" or "System.UInt32" or "System.Int64" or "System.UInt64" => (ValueKind.Integer, Access.Implicit),
        "System.Byte" or "System.SByte" or "System.Int16" or "System.UInt16" => (ValueKind.Integer, Access.WidenToLong),
        "System.Decimal" => (ValueKind.Decimal, Access.Implicit),
        "System.Double" or "System.Single" => (ValueKind.Float, Access.Implicit),
        "System.DateTime" or "System.DateTimeOffset" or "System.DateOnly" => (ValueKind.Time, Access.Implicit),
        "System.Guid" or "System.Net.IPAddress" or "System.TimeSpan" or "System.TimeOnly" => (ValueKind.Identifier, Access.Format),
        "System.Uri" => (ValueKind.Identifier, Access.UriText),
        "System.Text.Json.JsonElement" => (ValueKind.Dynamic, Access.Implicit),
        "System.Object" or "System.Text.Json.JsonDocument" => (ValueKind.Dynamic, Access.FromObject),
        _ when type.TypeKind == TypeKind.Enum => (ValueKind.Enum, Access.Implicit),
        _ when type is IArrayTypeSymbol { Rank: 1, ElementType.SpecialType: SpecialType.System_Byte } => (ValueKind.Identifier, Access.FromObject),
        _ when IsDictionary(type) || Is(type, "System.Text.Json.Nodes.JsonNode") => (ValueKind.Dynamic, Access.FromObject),
        _ when Is(type, "System.ISpanFormattable") && !type.IsRefLikeType => (ValueKind.Text, Access.Format),
        _ => null,
    };

    private static string NameOf(ITypeSymbol type) => $"{type.ContainingNamespace}.{type.Name}";

    private static bool Is(ITypeSymbol type, string name) =>
        SelfAndBases(type).Concat(type.AllInterfaces).Any(candidate => name.EndsWith(candidate.Name, StringComparison.Ordinal) && NameOf(candidate) == name);

    private static List<ITypeSymbol> ItemsOf(ITypeSymbol type) =>
    [
        .. new[] { type }.Concat(type.AllInterfaces).OfType<INamedTypeSymbol>()
            .Where(candidate => candidate.OriginalDefinition.SpecialType == SpecialType.System_Collections_Generic_IEnumerable_T)
            .Select(sequence => sequence.TypeArguments[0]),
    ];

    private static bool IsDictionary(ITypeSymbol type) =>
        ItemsOf(type) is [INamedTypeSymbol { Name: "KeyValuePair", TypeArguments: [{ SpecialType: SpecialType.System_String }, _] }];

    private static bool HasCheapEnumerator(ITypeSymbol type) => type is IArrayTypeSymbol
        || SelfAndBases(type).SelectMany(owner => owner.GetMembers("GetEnumerator")).FirstOrDefault()
            is IMethodSymbol { DeclaredAccessibility: Accessibility.Public, Parameters.Length: 0, ReturnType.IsValueType: true };
}
