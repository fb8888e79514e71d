using System.Security.Cryptography;
using MetaCapi.Etl;
using MetaCapi.Jobs.Rows;
using MetaCapi.Jobs.Transforms;

namespace MetaCapi.Jobs.Definition;

/// <summary>What decides a job's events besides its own text: its variables and its code. A cluster's workers must have the submitter's.</summary>
/// <param name="variables">Each use of a variable.</param>
/// <param name="codePaths">Files and folders of C#, and assemblies.</param>
internal sealed class JobIngredients(IReadOnlyList<VariableUse> variables, IReadOnlyList<string> codePaths)
{
    /// <summary>The keys whose values change no event, and may differ from machine to machine.</summary>
    private static readonly string[] LocalKeys = ["access_token", "app_secret", "state", "rejects", "description", "memory_mb", "partitions"];

    /// <summary>A digest for each, under what a message calls it.</summary>
    public Dictionary<string, string> Digests()
    {
        var digests = variables.Where(use => !LocalKeys.Contains(use.Key)).GroupBy(use => use.Name).ToDictionary(
            uses => $"the variable {uses.Key}",
            uses => TextDigest.Of(uses.Select(use => use.Key == "postgres" ? ConnectionText.WithoutLocalSettings(use.WholeText) : use.Value)));
        foreach (var (index, path) in codePaths.Distinct().Index())
        {
            digests[$"the code in {Path.GetFileName(Path.TrimEndingDirectorySeparator(path))} ({index + 1})"] = DigestOf(path);
        }

        return digests;
    }

    private static string DigestOf(string path)
    {
        try
        {
            return TextDigest.Of(MethodFinder.SourcesAt(path).Select(file => Convert.ToHexString(SHA256.HashData(File.ReadAllBytes(file)))));
        }
        catch (Exception error) when (error is JobException or IOException or UnauthorizedAccessException)
        {
            // A registry's entry that the job does not use need not be there.
            return "";
        }
    }
}

/// <summary>A <c>${NAME}</c> in a job. A class, since a record would print its value.</summary>
internal sealed class VariableUse(string name, string key, string value, string wholeText)
{
    public string Name => name;

    /// <summary>The key that it stands under.</summary>
    public string Key => key;

    /// <summary>The variable's value, or its default.</summary>
    public string Value => value;

    /// <summary>That key's text with all variables filled in.</summary>
    public string WholeText => wholeText;
}
