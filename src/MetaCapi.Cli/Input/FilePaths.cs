namespace MetaCapi.Cli;

internal static class FilePaths
{
    /// <summary>The path that an option names, once it is plain that it can be a file and is none of the <paramref name="inputs"/>.</summary>
    public static string ToWrite(string path, string option, IEnumerable<string> inputs)
    {
        if (string.IsNullOrWhiteSpace(path) || Directory.Exists(path))
        {
            throw new UsageException($"{option} must name a file.");
        }

        var full = Path.GetFullPath(path);
        return !Directory.Exists(Path.GetDirectoryName(full)) ? throw new UsageException($"{option}: the folder of {path} does not exist. Create it first.")
            : inputs.Any(input => input != "" && Path.GetFullPath(input) == full) ? throw new UsageException($"{option} names {path}, which this command already uses. Name another file.")
            : path;
    }
}
