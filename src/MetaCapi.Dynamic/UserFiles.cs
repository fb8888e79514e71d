using System.Reflection;
using MetaCapi.Catalogue;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Model;

namespace MetaCapi.Dynamic;

/// <summary>Opens the files that users name: mappings, registries, C# and assemblies.</summary>
internal static class UserFiles
{
    /// <summary>A text file; null after reporting why not. It is read no further than it takes to see that it is too large.</summary>
    public static SourceFile? Read(string path, ProblemList problems)
    {
        try
        {
            using var reader = new StreamReader(path);
            var text = GC.AllocateUninitializedArray<char>(Limits.YamlBytes + 1);
            var length = reader.ReadBlock(text);
            if (length < text.Length)
            {
                return new SourceFile(path, new string(text, 0, length));
            }

            problems.Add(ProblemKind.LimitExceeded, Position.StartOf(path), "The file is larger than the limit of 1 MiB.");
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            problems.Add(ProblemKind.MappingNotFound, Position.StartOf(path), Directory.Exists(path) ? "This is a folder, not a file."
                : File.Exists(path) ? $"The file cannot be read: {e.Message}"
                : "There is no such file.");
        }

        return null;
    }

    /// <summary>Whether the path, which is written at <paramref name="at"/>, is a .NET assembly. If not, that is reported.</summary>
    public static bool IsAssembly(string path, Position at, ProblemList problems)
    {
        try
        {
            AssemblyName.GetAssemblyName(path);
            return true;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException or BadImageFormatException)
        {
            problems.Add(ProblemKind.StepNotFound, at, File.Exists(path)
                ? $"'{path}' is not a .NET assembly that can be read."
                : $"There is no assembly '{path}'. The path starts from this file's folder.");
            return false;
        }
    }
}
