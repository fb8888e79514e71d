using MetaCapi.Compiler.Model;

namespace MetaCapi.Compiler.Plan;

/// <summary>A method of the run time's <c>Steps</c>, and what it gives. Those that users name in YAML come from <see cref="BuiltInSteps"/>.</summary>
internal sealed record RuntimeStep(string Method, ValueKind Gives)
{
    public static readonly RuntimeStep AsId = new("AsId", ValueKind.Dynamic);
    public static readonly RuntimeStep AsPersonId = new("AsPersonId", ValueKind.Text);
    public static readonly RuntimeStep BuildFbc = new("BuildFbc", ValueKind.Text);
    public static readonly RuntimeStep CastAmount = new("CastAmount", ValueKind.Decimal);
    public static readonly RuntimeStep CastFloat = Of(BuiltInSteps.CastFloat);
    public static readonly RuntimeStep Coalesce = new("Coalesce", ValueKind.Dynamic);
    public static readonly RuntimeStep IsAnyOf = new("IsAnyOf", ValueKind.Boolean);
    public static readonly RuntimeStep IsBetween = new("IsBetween", ValueKind.Boolean);
    public static readonly RuntimeStep IsTimeBetween = new("IsTimeBetween", ValueKind.Boolean);
    public static readonly RuntimeStep Items = new("Items", ValueKind.Collection);
    public static readonly RuntimeStep KeepDigest = new("KeepDigest", ValueKind.Dynamic);
    public static readonly RuntimeStep Map = new("Map", ValueKind.Dynamic);
    public static readonly RuntimeStep MapConsent = new("MapConsent", ValueKind.Dynamic);
    public static readonly RuntimeStep Member = new("Member", ValueKind.Dynamic);
    public static readonly RuntimeStep Objects = new("Objects", ValueKind.Collection);
    public static readonly RuntimeStep ParseTime = new("ParseTime", ValueKind.Time);
    public static readonly RuntimeStep Presence = new("Presence", ValueKind.Boolean);
    public static readonly RuntimeStep Sha256OfEmail = new("Sha256OfEmail", ValueKind.Text);
    public static readonly RuntimeStep Split = new("Split", ValueKind.Collection);
    public static readonly RuntimeStep ToEpoch = Of(BuiltInSteps.ToEpoch);

    public static RuntimeStep Of(StepSpec spec) => new(spec.Method, spec.Gives);

    public RuntimeCall Call(params PlanValue[] arguments) => new(this, arguments, Gives);
}
