using System.Globalization;
using MetaCapi.Catalogue;

namespace MetaCapi.Etl;

/// <summary>One file or query as the user knows it. It words every error and note about it in the same way.</summary>
internal sealed class SourceContext(string name, SourceOptions options, SourceNotes notes)
{
    public SourceContext(string name)
        : this(name, new SourceOptions(), new SourceNotes())
    {
    }

    public string Name { get; } = Names.Printable(name);

    public SourceOptions Options => options;

    public SourceNotes Notes => notes;

    /// <summary>Makes a name from the input safe for a terminal, and short.</summary>
    public static string Quote(string name) => $"'{Names.Printable(name.Length > 60 ? name[..60] + "..." : name)}'";

    public static string Quote(IReadOnlyCollection<string> names) =>
        string.Join(", ", names.Take(8).Select(Quote)) + (names.Count > 8 ? $" and {names.Count - 8} more" : "");

    public string At(string unit, long number) => string.Create(CultureInfo.InvariantCulture, $"{Name}, {unit} {number}");

    public SourceException Error(string cause, string? option = null) => new($"{Name}: {cause}", option);

    public SourceException ErrorAt(string unit, long number, string cause, string? option = null) => new($"{At(unit, number)}: {cause}", option);

    public void Note(string text) => notes.Add($"{Name}: {text}");
}
