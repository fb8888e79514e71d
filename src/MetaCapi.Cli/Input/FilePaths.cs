using System.CommandLine;
using System.IO.Enumeration;
using MetaCapi.Delivery;
using MetaCapi.Etl;
using MetaCapi.Jobs.Definition;
using MetaCapi.Jobs.Files;

namespace MetaCapi.Cli;

/// <summary>Keeps the files that a command writes apart from the others that it uses, by whatever names they go.</summary>
internal static class FilePaths
{
    private static readonly bool IgnoresCase = OperatingSystem.IsWindows() || OperatingSystem.IsMacOS();

    /// <summary>Links to whatever a shell has redirected the standard streams to, where the system has such links.</summary>
    public static string[] StandardStreams => OperatingSystem.IsLinux() ? ["/dev/stdin", "/dev/stdout", "/dev/stderr"] : [];

    public static Option<string> NewStateOption(string description)
    {
        var option = new Option<string>("--state") { Description = description, HelpName = "FILE" };
        option.Validators.Add(result =>
        {
            if (result.Tokens.Any(token => ConnectionText.IsConnection(token.Value)))
            {
                result.AddError($"--state {ConnectionText.NotAPath}");
            }
        });
        return option;
    }

    /// <summary>The path that an option names, once it is plain that it can be a file and is none of the <paramref name="inputs"/>.</summary>
    public static string ToWrite(string path, string option, IEnumerable<string> inputs)
    {
        if (string.IsNullOrWhiteSpace(path) || Directory.Exists(path))
        {
            throw new UsageException($"{option} must name a file.");
        }

        if (!Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))))
        {
            throw new UsageException($"{option}: the folder of {path} does not exist. Create it first.");
        }

        if (IsAmong(path, inputs))
        {
            throw new UsageException($"{option} names {path}, which this command already uses. Name another file.");
        }

        return path;
    }

    /// <summary>Whether some of these paths name the file.</summary>
    public static bool IsAmong(string path, IEnumerable<string> others)
    {
        var file = LinkPaths.Resolve(path);
        return others.Any(other => other != "" && AreSame(file, LinkPaths.Resolve(other)));
    }

    /// <summary>The files that a path or a pattern stands for, with <paramref name="future"/> if the pattern will match it once it is written.</summary>
    public static IEnumerable<string> Expand(string pattern, string future)
    {
        if (!pattern.AsSpan().ContainsAny('*', '?'))
        {
            return [pattern];
        }

        var sibling = Path.Join(Path.GetDirectoryName(pattern), Path.GetFileName(future));
        string[] expected = FileSystemName.MatchesSimpleExpression(Path.GetFileName(pattern), Path.GetFileName(future), IgnoresCase) ? [sibling] : [];
        try
        {
            return [.. expected, .. FileGlob.Expand(pattern)];
        }
        catch (SourceException)
        {
            // Opening the input says so.
            return expected;
        }
    }

    private static bool AreSame(string path, string other)
    {
        var comparison = IgnoresCase ? StringComparison.OrdinalIgnoreCase : StringComparison.Ordinal;
        if (path.Equals(other, comparison) || HaveOneIdentity(path, other))
        {
            return true;
        }

        // A file that is yet to be written has no identity, but its folder may be mounted in two places.
        var haveOneName = Path.GetFileName(path).Equals(Path.GetFileName(other), comparison);
        return haveOneName && HaveOneIdentity(Path.GetDirectoryName(path) ?? path, Path.GetDirectoryName(other) ?? other);
    }

    private static bool HaveOneIdentity(string path, string other) => FileIdentity.Of(path) is { } identity && identity == FileIdentity.Of(other);
}
