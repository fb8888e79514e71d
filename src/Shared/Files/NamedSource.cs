using System.Globalization;
using MetaCapi.Etl;

#if FORMATS
namespace MetaCapi.Formats;
#else
namespace MetaCapi.Shared;
#endif

/// <summary>One file or query as the user knows it. It words every error about it in the same way.</summary>
internal abstract class NamedSource(string name)
{
    public string Name { get; } = Printable(name);

    /// <summary>Makes a name from the input safe for a terminal, and short.</summary>
    public static string Quote(string name) => $"'{Printable(name.Length > 60 ? name[..60] + "..." : name)}'";

    public static string Quote(IReadOnlyCollection<string> names) =>
        string.Join(", ", names.Take(8).Select(Quote)) + (names.Count > 8 ? $" and {names.Count - 8} more" : "");

    public string At(string unit, long number) => string.Create(CultureInfo.InvariantCulture, $"{Name}, {unit} {number}");

    public SourceException Error(string cause, string? option = null) => new($"{Name}: {cause}", option);

    public SourceException ErrorAt(string unit, long number, string cause, string? option = null) => new($"{At(unit, number)}: {cause}", option);

    public abstract void Note(string text);

#if FORMATS
    // The core does this to the errors and notes of every source.
    private static string Printable(string text) => text;
#else
    private static string Printable(string text) => Catalogue.Names.Printable(text);
#endif
}
