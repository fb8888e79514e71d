using MetaCapi.Compiler.Model;
using MetaCapi.Compiler.Parsing;

namespace MetaCapi.Compiler.Binding;

/// <summary>The forms that a user's step can have.</summary>
internal static class StepSignature
{
    public const string Text = "System.ReadOnlySpan<char>";

    public static readonly Dictionary<string, ValueKind> Inputs = new()
    {
        ["string"] = ValueKind.Text,
        [Text] = ValueKind.Text,
        ["int"] = ValueKind.Integer,
        ["long"] = ValueKind.Integer,
        ["decimal"] = ValueKind.Decimal,
        ["bool"] = ValueKind.Boolean,
        ["System.DateTimeOffset"] = ValueKind.Time,
    };

    public static readonly Dictionary<string, ValueKind> Results = new(Inputs)
    {
        ["double"] = ValueKind.Float,
        ["System.DateTime"] = ValueKind.Time,
        ["System.DateOnly"] = ValueKind.Time,
    };

    private static readonly string[] TokenTypes = ["string", "bool", "int", "long", "decimal", "double", "string[]"];

    public static bool WritesToSpan(StepMethod method) => method.Parameters is [_, { Type: "System.Span<char>" }, ..];

    public static IEnumerable<StepParameter> TokensOf(StepMethod method) => method.Parameters.Skip(WritesToSpan(method) ? 2 : 1);

    /// <summary>Why the method cannot be a step; null if it can.</summary>
    public static string? Flaw(StepMethod method) =>
        method.Obstacle
        ?? (method.Parameters.Count == 0 || !Inputs.ContainsKey(method.Parameters[0].Type) ? $"its first parameter must take the value, as one of {string.Join(", ", Inputs.Keys)}"
            : WritesToSpan(method) && (method.Parameters[0].Type, method.ReturnType) != (Text, "int") ? "a step that writes to a span has the form int M(ReadOnlySpan<char> value, Span<char> result)"
            : !Results.ContainsKey(method.ReturnType) ? $"it must return one of {string.Join(", ", Results.Keys)}"
            : TokensOf(method).FirstOrDefault(token => !token.IsOptional && !TokenTypes.Contains(token.Type)) is { } token
                ? $"its parameter '{token.Name}' is filled from a token, so it must be one of {string.Join(", ", TokenTypes)}"
            : null);

    /// <summary>Quotes do not matter, since a token from a command line is always text.</summary>
    public static bool Accepts(string type, YamlNode token) => type == "string[]"
        ? YamlShapes.ItemsOf(token).All(item => item is YamlScalar)
        : token is YamlScalar scalar && Literal.From(scalar) is var literal && type switch
        {
            "string" => true,
            "bool" => literal.AsBoolean is not null,
            "int" => literal.AsInteger is >= int.MinValue and <= int.MaxValue,
            "long" => literal.AsInteger is not null,
            "decimal" or "double" => literal.AsNumber is not null,
            _ => false,
        };
}
