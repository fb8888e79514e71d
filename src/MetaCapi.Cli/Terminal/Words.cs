using MetaCapi.Catalogue;

namespace MetaCapi.Cli;

/// <summary>Numbers and names as the tool's messages spell them.</summary>
internal static class Words
{
    public static string Count(long count, string one, string? many = null) => $"{count:N0} {(count == 1 ? one : many ?? one + "s")}";

    /// <summary>Never rounds up to 100% or down to 0%, which would say all or none.</summary>
    public static string Percent(double share) => share switch
    {
        <= 0 => "0%",
        >= 1 => "100%",
        _ => $"{Math.Clamp(share * 100, 0.1, 99.9):0.#}%",
    };

    public static string Duration(TimeSpan time) =>
        time.TotalSeconds < 59.95 ? $"{time.TotalSeconds:0.0} s" : Clock(time);

    public static string Clock(TimeSpan time) => time.TotalHours < 1 ? $"{time.Minutes}:{time.Seconds:00}" : $"{(long)time.TotalHours}:{time.Minutes:00}:{time.Seconds:00}";

    public static string Lower<T>(T value)
        where T : struct, Enum => value.ToString().ToLowerInvariant();

    public static string List(IReadOnlyList<string> names, int most = 100) =>
        string.Join(", ", names.Take(most).Select(Names.Quote)) + (names.Count > most ? $" and {names.Count - most} more" : "");

    public static string ShellWord(string word) =>
        word.All(c => char.IsLetterOrDigit(c) || c is '_' or '-' or '.' or '/' or ':' or '\\') ? word
        : OperatingSystem.IsWindows() ? $"\"{word}\""
        : $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'";
}
