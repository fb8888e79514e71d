namespace MetaCapi.Compiler.Model;

/// <summary>What is known of a value before any row is read.</summary>
internal enum ValueKind
{
    /// <summary>Known only from the row: it may be anything, also a list.</summary>
    Dynamic,
    Text,
    Integer,
    Decimal,
    Float,
    Boolean,
    Time,
    Enum,

    /// <summary>Something whose text is never a number or a time, such as a Guid.</summary>
    Identifier,
    Object,
    Collection,
}

/// <summary>A built-in step: its name in YAML, the method of the run time's <c>Steps</c>, and what it needs and gives.</summary>
internal sealed record StepSpec(string Name, string Method, ValueKind Needs, ValueKind Gives, string Summary, bool Normalizes = false);

/// <summary>The built-in steps. A new one is a line here and a method there.</summary>
internal static class BuiltInSteps
{
    public static readonly StepSpec Sha256 = new("sha256", "Sha256", ValueKind.Text, ValueKind.Text, "SHA-256 as lowercase hex");
    public static readonly StepSpec ParseJson = new("parse_json", "ParseJson", ValueKind.Text, ValueKind.Dynamic, "Reads text as JSON");
    public static readonly StepSpec ToEpoch = new("to_epoch", "ToEpoch", ValueKind.Time, ValueKind.Integer, "A time as Unix seconds");
    public static readonly StepSpec CastFloat = new("cast_float", "CastFloat", ValueKind.Decimal, ValueKind.Decimal, "A decimal number");
    public static readonly StepSpec MinorUnits = new("minor_units", "MinorUnits", ValueKind.Decimal, ValueKind.Decimal, "Cents to an amount, by the decimals of the event's currency");

    /// <summary>Stands in for steps that have been reported, so that nothing more is said of their rule.</summary>
    public static readonly StepSpec Unknown = new("?", "", ValueKind.Text, ValueKind.Dynamic, "");

    public static readonly StepSpec[] All =
    [
        Sha256,
        new("normalize", "Normalize", ValueKind.Text, ValueKind.Text, "Trims and lowercases", Normalizes: true),
        new("normalize_email", "Normalize", ValueKind.Text, ValueKind.Text, "Trims and lowercases", Normalizes: true),
        new("normalize_phone", "NormalizePhone", ValueKind.Text, ValueKind.Text, "Keeps the digits only", Normalizes: true),
        ToEpoch,
        new("cast_int", "CastInt", ValueKind.Integer, ValueKind.Integer, "A whole number; a fraction fails the row"),
        CastFloat,
        new("cast_string", "CastString", ValueKind.Text, ValueKind.Text, "Text"),
        new("trim", "Trim", ValueKind.Text, ValueKind.Text, "Removes white space at both ends", Normalizes: true),
        new("lower", "Lower", ValueKind.Text, ValueKind.Text, "Lowercases", Normalizes: true),
        new("upper", "Upper", ValueKind.Text, ValueKind.Text, "Uppercases"),
        ParseJson,
        MinorUnits,
        new("first_ip", "FirstIp", ValueKind.Text, ValueKind.Text, "The first address of a forwarded list"),
    ];
}
