namespace MetaCapi.Compiler.Model;

/// <summary>A YAML file as the compiler gets it.</summary>
internal sealed record SourceFile(string Path, string Text)
{
    public string NormalPath { get; } = Normalize(Path);

    public string Name => NormalPath.Substring(NormalPath.LastIndexOf('/') + 1);

    /// <summary>The path with forward slashes and without <c>.</c> and <c>..</c>, worked out without asking the disk.</summary>
    public static string Normalize(string path)
    {
        var parts = new List<string>();
        foreach (var part in path.Split('/', '\\'))
        {
            if (part == ".." && parts.Count > 0 && parts[^1] != "..")
            {
                parts.RemoveAt(parts.Count - 1);
            }
            else if (part != "." && (part != "" || parts.All(earlier => earlier == "")))
            {
                parts.Add(part);
            }
        }

        return string.Join("/", parts);
    }

    /// <summary>Resolves a path that is written in the file at <paramref name="origin"/>.</summary>
    public static string Resolve(string origin, string path) =>
        Normalize(path.StartsWith("/", StringComparison.Ordinal) || path is [_, ':', ..] ? path : origin + "/../" + path);
}
