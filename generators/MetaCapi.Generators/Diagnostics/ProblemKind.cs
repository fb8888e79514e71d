namespace MetaCapi.Compiler.Diagnostics;

/// <summary>Every error and warning. Ids are never reused, and each has an entry in docs/diagnostics.md.</summary>
internal sealed record ProblemKind(string Id, bool IsError, string Title)
{
    public static readonly ProblemKind BadYaml = new("CAPI001", true, "The file is not valid YAML");
    public static readonly ProblemKind LimitExceeded = new("CAPI002", true, "The file exceeds a limit");
    public static readonly ProblemKind DuplicateKey = new("CAPI003", true, "A key is repeated");
    public static readonly ProblemKind UnknownColumn = new("CAPI004", true, "The row has no such column");
    public static readonly ProblemKind AmbiguousColumn = new("CAPI005", true, "Two columns fit a name");
    public static readonly ProblemKind UnknownStep = new("CAPI006", true, "There is no such step");
    public static readonly ProblemKind UnknownRuleKey = new("CAPI007", true, "A rule has an unknown key");
    public static readonly ProblemKind MalformedRule = new("CAPI008", true, "A rule has the wrong form");
    public static readonly ProblemKind CannotConvert = new("CAPI009", true, "A value cannot become the field's type");
    public static readonly ProblemKind MissingField = new("CAPI010", true, "A required field is missing");
    public static readonly ProblemKind BroadMatchKeys = new("CAPI011", true, "The match keys are missing or too broad");
    public static readonly ProblemKind HashedPlainField = new("CAPI012", true, "A field that must stay plain is hashed");
    public static readonly ProblemKind UnknownField = new("CAPI013", true, "Meta does not know the field");
    public static readonly ProblemKind BadSetting = new("CAPI014", true, "A setting is not valid");
    public static readonly ProblemKind MappingNotFound = new("CAPI015", true, "The mapping file is not found");
    public static readonly ProblemKind AmbiguousMapping = new("CAPI016", true, "Several mapping files fit the name");
    public static readonly ProblemKind BadMapperType = new("CAPI017", true, "The mapper cannot be generated for this type");
    public static readonly ProblemKind StepNotFound = new("CAPI018", true, "A step's code is not found");
    public static readonly ProblemKind BadStepSignature = new("CAPI019", true, "A step's method cannot be called");
    public static readonly ProblemKind BadToken = new("CAPI020", true, "A token does not fit its transform");
    public static readonly ProblemKind BadRegistry = new("CAPI021", true, "A registry is not valid");
    public static readonly ProblemKind StepsNotAllowed = new("CAPI022", true, "The host does not allow users' steps");
    public static readonly ProblemKind BadCode = new("CAPI023", true, "A transform's C# does not compile");

    public static readonly ProblemKind UnlistedValue = new("CAPI101", false, "A literal is not one that Meta lists");
    public static readonly ProblemKind LiteralNamesColumn = new("CAPI102", false, "A literal equals a column's name");
    public static readonly ProblemKind NoEventId = new("CAPI103", false, "The event has no event_id");
    public static readonly ProblemKind IncompleteWebsiteEvent = new("CAPI104", false, "A website event lacks its URL or user agent");
    public static readonly ProblemKind HashWithoutNormalizing = new("CAPI105", false, "A value is hashed without normalizing");
    public static readonly ProblemKind PlainIdentifier = new("CAPI106", false, "An email address or phone number is sent plain");
    public static readonly ProblemKind CodeFromNumber = new("CAPI107", false, "A phone number or postal code is read from a number");
    public static readonly ProblemKind LikelyMisspelling = new("CAPI108", false, "A key resembles one that Meta knows");
    public static readonly ProblemKind LikelyRefused = new("CAPI109", false, "Meta is likely to refuse or ignore this");
    public static readonly ProblemKind ConstantIdentity = new("CAPI110", false, "An event's id or a person's key is fixed");
    public static readonly ProblemKind MissingValuePasses = new("CAPI111", false, "A condition passes when its object is null");
}
