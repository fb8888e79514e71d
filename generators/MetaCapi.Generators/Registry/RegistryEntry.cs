using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Model;
using MetaCapi.Compiler.Parsing;

namespace MetaCapi.Compiler.Registry;

/// <summary>A registry file after its checks. Compared by reference, like <see cref="CheckedFile"/>.</summary>
internal sealed class CheckedRegistry(IReadOnlyList<RegistryEntry> entries, EquatableArray<Problem> problems)
{
    public IReadOnlyList<RegistryEntry> Entries => entries;

    public EquatableArray<Problem> Problems => problems;
}

/// <summary>One version of a value step or a table transform. It has either <see cref="Code"/> or <see cref="Sql"/>; paths are resolved.</summary>
internal sealed record RegistryEntry(Position At, string Name, Version Version)
{
    public string Description { get; init; } = "";

    public string Author { get; init; } = "";

    public IReadOnlyList<string> Tags { get; init; } = [];

    public CodeLocation? Code { get; init; }

    public YamlScalar? Sql { get; init; }

    /// <summary>The assembly that holds a <c>module</c>, for hosts that have no project to look in.</summary>
    public string? Assembly { get; init; }

    /// <summary>The assemblies that the code depends on.</summary>
    public IReadOnlyList<string> References { get; init; } = [];

    /// <summary>The <c>config_schema</c>; null when the entry has none, and then takes any tokens that its code does.</summary>
    public IReadOnlyList<TokenSpec>? Tokens { get; init; }
}

internal sealed record TokenSpec(YamlScalar Name, string Type, YamlNode? Default, bool IsRequired, string Description)
{
    public static readonly string[] Types = ["string", "integer", "number", "boolean", "list"];

    /// <summary>Quotes do not matter, since a token from a command line is always text.</summary>
    public bool Accepts(YamlNode value) => Type == "list"
        ? YamlShapes.ItemsOf(value).All(item => item is YamlScalar)
        : value is YamlScalar scalar && Literal.From(scalar) is var literal && Type switch
        {
            "integer" => literal.AsInteger is not null,
            "number" => literal.AsNumber is not null,
            "boolean" => literal.AsBoolean is not null,
            _ => true,
        };
}
