using MetaCapi.Catalogue;
using MetaCapi.CompilerServices;

namespace MetaCapi.Dynamic;

/// <summary>The one value that the modes fill in. It remembers having done so, since users must be told.</summary>
internal sealed class DefaultActionSource(string? chosen)
{
    public const string Name = "action_source";

    private static readonly FieldSpec Spec = FieldCatalogue.Find(Name)!;

    private volatile bool _isNeeded;

    public string Value { get; } = chosen is null ? "website" : Parse(chosen);

    public string? Note => _isNeeded && chosen is null ? "Rows without an action_source are sent as website." : null;

    /// <summary>An action source in Meta's spelling.</summary>
    public static string Parse(string text) => Spec.Listed(text)
        ?? throw new MappingException($"{Names.Quote(text)} is not an action source. Meta lists {string.Join(", ", Spec.Values)}.");

    public void MarkNeeded()
    {
        // Threads share this object, and writing for every row would keep taking its cache line from the others.
        if (!_isNeeded)
        {
            _isNeeded = true;
        }
    }

    public void WriteIfMissing(EventWriter writer)
    {
        if (!writer.Has(Spec))
        {
            MarkNeeded();
            writer.WriteMember(Name, Value, FieldCatalogue.Event);
        }
    }
}
