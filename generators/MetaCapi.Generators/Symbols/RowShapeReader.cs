using MetaCapi.Compiler.Model;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace MetaCapi.Compiler.Symbols;

/// <summary>Reduces a row type, and the types that it reaches, to plain data.</summary>
internal sealed class RowShapeReader(Compilation compilation, ISymbol mapper)
{
    /// <summary>A generic type can reach new types without end. The nearest come first, and the rest have no members.</summary>
    private const int MostTypes = 500;

    private static readonly string[] NamingAttributes = ["ColumnAttribute", "JsonPropertyNameAttribute", "JsonStringEnumMemberNameAttribute", "EnumMemberAttribute"];

    private readonly Dictionary<ITypeSymbol, int> _indexOf = new(SymbolEqualityComparer.Default);
    private readonly List<ITypeSymbol> _types = [];

    public static string Identifier(string name) => SyntaxFacts.GetKeywordKind(name) == SyntaxKind.None ? name : "@" + name;

    public static string DescribeUnfit(string type) =>
        $"{type} cannot be a row. Use a type with properties or fields that the mapper can read, a data reader, a JsonElement, a dictionary or TableRow.";

    /// <summary>Null for a type that has no columns, such as a string or a list.</summary>
    public RowShape? Read(ITypeSymbol row)
    {
        var name = row.ToDisplayString(SymbolDisplayFormat.FullyQualifiedFormat);
        if (TypeKinds.HasColumnsOnlyAtRunTime(row))
        {
            return new RowShape(name, EquatableArray<TypeShape>.Empty);
        }

        IndexOf(row);
        var shapes = new List<TypeShape>();
        while (shapes.Count < _types.Count)
        {
            shapes.Add(ReadType(_types[shapes.Count]));
        }

        return shapes[0] is { Members.Count: > 0, Kind: not ValueKind.Enum } && TypeKinds.WithoutNullable(row).Equals(row, SymbolEqualityComparer.Default) ? new RowShape(name, new(shapes)) : null;
    }

    private static EquatableArray<string> AliasesOf(ISymbol member)
    {
        var aliases = new List<string>();
        for (var declaration = member; declaration is not null; declaration = (declaration as IPropertySymbol)?.OverriddenProperty)
        {
            aliases.AddRange(declaration.GetAttributes()
                .Where(attribute => NamingAttributes.Contains(attribute.AttributeClass?.Name))
                .SelectMany(attribute => attribute.ConstructorArguments.Take(1).Concat(attribute.NamedArguments.Where(named => named.Key is "Name" or "Value").Select(named => named.Value)))
                .Where(argument => argument.Kind == TypedConstantKind.Primitive)
                .Select(argument => argument.Value)
                .OfType<string>());
        }

        return new(aliases);
    }

    private static bool IsUsable(ISymbol member) => member.CanBeReferencedByName
        && !member.GetAttributes().Any(attribute => attribute is { AttributeClass.Name: "ObsoleteAttribute", ConstructorArguments: [_, { Value: true }] });

    private int IndexOf(ITypeSymbol type)
    {
        if (!_indexOf.TryGetValue(type, out var index))
        {
            _indexOf[type] = index = _types.Count;
            _types.Add(type);
        }

        return index;
    }

    private TypeShape ReadType(ITypeSymbol declared)
    {
        var type = TypeKinds.WithoutNullable(declared).WithNullableAnnotation(NullableAnnotation.NotAnnotated);
        var (kind, access) = TypeKinds.Of(type, out var item);
        var isExpanded = _types.Count < MostTypes;
        return new TypeShape(
            type.ToDisplayString(SymbolDisplayFormat.MinimallyQualifiedFormat),
            type.ToDisplayString(SymbolDisplayFormat.FullyQualifiedFormat),
            item is null || isExpanded ? kind : ValueKind.Object,
            access,
            CanBeNull: !type.IsValueType || declared.OriginalDefinition.SpecialType == SpecialType.System_Nullable_T)
        {
            IsFlags = kind == ValueKind.Enum && type.GetAttributes().Any(attribute => attribute.AttributeClass?.Name == nameof(FlagsAttribute)),
            Item = item is not null && isExpanded ? IndexOf(item) : 0,
            Members = new(kind == ValueKind.Enum ? ConstantsOf(type) : isExpanded && kind != ValueKind.Dynamic && TypeKinds.HasColumns(type) ? MembersOf(type) : []),
        };
    }

    // Of several names for one number, the first stands.
    private static IEnumerable<MemberShape> ConstantsOf(ITypeSymbol type) => type.GetMembers().OfType<IFieldSymbol>()
        .Where(field => field.HasConstantValue && IsUsable(field))
        .GroupBy(field => field.ConstantValue, (_, fields) => fields.First())
        .Select(field => new MemberShape(Identifier(field.Name), AliasesOf(field), 0) { IsZero = Convert.ToDecimal(field.ConstantValue, null) == 0 });

    private IEnumerable<MemberShape> MembersOf(ITypeSymbol type) => TypeKinds.SelfAndBases(type)
        .Concat(type.TypeKind == TypeKind.Interface ? type.AllInterfaces : [])
        .Where(TypeKinds.HasColumns)
        .SelectMany(owner => owner.GetMembers())
        .Where(member => member is IPropertySymbol { IsIndexer: false } or IFieldSymbol && IsAccessible(member, type))
        .GroupBy(member => member.Name, (_, members) => members.First())
        .Where(member => !member.IsStatic && IsUsable(member) && (member is not IPropertySymbol property || IsAccessible(property.GetMethod ?? property.OverriddenProperty?.GetMethod, type)))
        .Select(ReadMember);

    private MemberShape ReadMember(ISymbol member)
    {
        var type = (member as IPropertySymbol)?.Type ?? ((IFieldSymbol)member).Type;
        var isNullable = type.IsValueType
            ? type.OriginalDefinition.SpecialType == SpecialType.System_Nullable_T
            : type.NullableAnnotation != NullableAnnotation.NotAnnotated;
        return new MemberShape(Identifier(member.Name), AliasesOf(member), IndexOf(type)) { IsNullable = isNullable };
    }

    private bool IsAccessible(ISymbol? member, ITypeSymbol through) => member is not null && compilation.IsSymbolAccessibleWithin(member, mapper, through);
}
