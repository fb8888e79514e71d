namespace MetaCapi.Catalogue;

/// <summary>One of Meta's fields.</summary>
internal sealed class FieldSpec(
    string path, FieldType type, string summary, Arity arity = Arity.One, string? values = null, string? aliases = null, FieldRole role = FieldRole.None)
{
    /// <summary>The dotted path from the event, such as <c>user_data.em</c>.</summary>
    public string Path { get; } = path;

    public string Name { get; } = path.Substring(path.LastIndexOf('.') + 1);

    public FieldType Type { get; } = type;

    public FieldRole Role { get; } = role;

    public string Summary { get; } = summary;

    /// <summary>Every hashed field also takes an array.</summary>
    public Arity Arity { get; } = type >= FieldType.Email ? Arity.OneOrMany : arity;

    /// <summary>The values that Meta lists; empty when it lists none.</summary>
    public string[] Values { get; } = values?.Split(' ') ?? [];

    /// <summary>Everyday names for the field, most specific first.</summary>
    public string[] Aliases { get; } = aliases?.Split(' ') ?? [];

    public List<FieldSpec> Children { get; } = [];

    /// <summary>The field's bit in a mask of present fields, or 0. Bits are assigned at start-up, so they are never stored.</summary>
    public ulong Bit { get; set; }

    public bool IsHashed => Type >= FieldType.Email;

    public bool IsMatchKey => Path.StartsWith("user_data.", StringComparison.Ordinal);

    /// <summary>Whether Meta refuses keys that it does not know in this object.</summary>
    public bool IsClosed => Path is "" or "user_data";

    /// <summary>Whether a digest is a legitimate value: an event id only has to be stable.</summary>
    public bool MayBeHashed => IsHashed || Name == "event_id";

    /// <summary>The listed value that the text spells, in any case and with any separators; null if there is none.</summary>
    public string? Listed(ReadOnlySpan<char> text)
    {
        foreach (var value in Values)
        {
            if (Names.Match(text, value.AsSpan()))
            {
                return value;
            }
        }

        return null;
    }

    public FieldSpec? Child(ReadOnlySpan<char> name)
    {
        foreach (var child in Children)
        {
            if (name.SequenceEqual(child.Name.AsSpan()))
            {
                return child;
            }
        }

        return null;
    }

    /// <summary>The key of this object that <paramref name="name"/> most likely means.</summary>
    public string? NearestChild(string name) =>
        Children.Find(child => child.Aliases.Any(alias => Names.Match(alias, name)))?.Name
        ?? Names.Nearest(name, Children.Select(child => child.Name));
}
