namespace MetaCapi.Compiler.Model;

/// <summary>What the compiler knows of a row type. It holds no symbols, so any host can make one.</summary>
/// <param name="TypeName">The type in C#, fully qualified.</param>
/// <param name="Types">The row's own type and all that it reaches; empty for rows without a static type.</param>
/// <param name="Columns">For rows without a static type, the columns, if the host knows them.</param>
internal sealed record RowShape(string TypeName, EquatableArray<TypeShape> Types, EquatableArray<string>? Columns = null)
{
    public bool IsTyped => Types.Count > 0;

    public static RowShape Table(IEnumerable<string>? columns) =>
        new("global::MetaCapi.TableRow", EquatableArray<TypeShape>.Empty, columns is null ? null : new(columns));
}

/// <summary>How a value of a type becomes a cell, or how a collection is walked.</summary>
internal enum Access
{
    Implicit,
    WidenToLong,
    Format,
    UriText,
    FromObject,
    Foreach,
    AsSpan,

    /// <summary>A collection whose own enumerator would be allocated.</summary>
    Each,
}

/// <summary>A type. Types refer to each other by their place in <see cref="RowShape.Types"/>, since they can form cycles.</summary>
/// <param name="Name">The name for messages.</param>
/// <param name="FullName">The name for code, without any <c>Nullable</c> around it.</param>
/// <param name="Kind">What its values are.</param>
/// <param name="Access">How they are read.</param>
/// <param name="CanBeNull">True for every reference type, however it is annotated.</param>
internal sealed record TypeShape(string Name, string FullName, ValueKind Kind, Access Access, bool CanBeNull)
{
    /// <summary>An object's properties and fields, or an enum's constants.</summary>
    public EquatableArray<MemberShape> Members { get; init; } = EquatableArray<MemberShape>.Empty;

    /// <summary>Whether it is an enum with <c>[Flags]</c>.</summary>
    public bool IsFlags { get; init; }

    /// <summary>A collection's item type.</summary>
    public int Item { get; init; }
}

/// <summary>A member, as C# spells it and with the names that its attributes give it.</summary>
internal sealed record MemberShape(string Identifier, EquatableArray<string> Aliases, int Type)
{
    public string Name => Identifier.TrimStart('@');

    /// <summary>Whether its declaration allows null, or does not say.</summary>
    public bool IsNullable { get; init; }

    /// <summary>Whether it is an enum's constant for 0.</summary>
    public bool IsZero { get; init; }

    /// <summary>An enum constant's text.</summary>
    public string Text => Aliases.Count > 0 ? Aliases[0] : Name;
}
