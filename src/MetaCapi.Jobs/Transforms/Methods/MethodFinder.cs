using System.Reflection;
using System.Runtime.Loader;
using MetaCapi.Catalogue;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Model;
using MetaCapi.Dynamic;
using MetaCapi.Etl;
using MetaCapi.Jobs.Results;

namespace MetaCapi.Jobs.Transforms;

/// <summary>Finds a transform's method in C# source or in an assembly. Paths are full.</summary>
internal static class MethodFinder
{
    private const BindingFlags Declared = BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Static | BindingFlags.Instance | BindingFlags.DeclaredOnly;

    /// <param name="path">A file or a folder.</param>
    /// <param name="function">The method's name, which may have its class before it.</param>
    /// <param name="references">The assemblies that the code needs.</param>
    /// <param name="cacheFolder">Where compiled code is kept, if anywhere.</param>
    public static MethodTransform InSource(string path, string function, IReadOnlyList<string> references, string? cacheFolder = null)
    {
        var name = Path.GetFileName(Path.TrimEndingDirectorySeparator(path));
        return Load(name, references, () =>
        {
            var problems = new ProblemList();
            var unit = new CodeUnit([.. SourcesAt(path).Select(file => UserFiles.Read(file, problems)).OfType<SourceFile>()]) { References = references };
            var code = (problems.HasErrors ? null : LoadedCode.Compile(unit, cacheFolder, problems))
                ?? throw TransformMistake.Of(ProblemKind.BadCode, $"{name} does not compile.", details: [.. problems.InFileOrder()]);
            var methods = MethodsOf(code.Assembly.GetTypes());
            var named = methods.FindAll(method => $".{FullName(method)}".EndsWith($".{function}", StringComparison.Ordinal));
            return named.Count > 0 ? (named, code) : throw NotFound($"{name} has no method {Names.Quote(function)}."
                + (Names.Nearest(function, methods.Select(method => method.Name)) is { } near ? Names.Suggest(near) : " 'function' names another."));
        });
    }

    /// <param name="path">The assembly, or null to look in those that the program has loaded.</param>
    /// <param name="module">The full name of a method, or of a type with the default method.</param>
    /// <param name="references">The assemblies that the code needs.</param>
    public static MethodTransform InAssembly(string? path, string module, IReadOnlyList<string> references) =>
        Load(module, path is null ? references : [path, .. references], () =>
        {
            var code = path is null ? null : LoadedCode.Open(path, references);
            var methods = MethodsOf(code is null
                ? AssemblyLoadContext.Default.Assemblies.SelectMany(assembly => TypesThatMayHold(module, assembly))
                : TypesOf(code.Assembly));
            var named = methods.FindAll(method => FullName(method) == module || FullName(method) == $"{module}.{CodeLocation.DefaultFunction}");
            return named.Count > 0 ? (named, code) : throw NotFound(
                $"{(path is null ? "The running program" : Path.GetFileName(path))} has no method {Names.Quote(module)}, nor such a class with {CodeLocation.DefaultFunction}."
                + (Names.Nearest(module, methods.Select(FullName)) is { } near ? Names.Suggest(near) : path is null ? " Name its file with 'assembly'." : ""));
        });

    private static MethodTransform Load(string name, IReadOnlyList<string> assemblies, Func<(List<MethodInfo>, LoadedCode?)> find)
    {
        var problems = new ProblemList();
        if (!assemblies.All(assembly => UserFiles.IsAssembly(assembly, Position.StartOf(assembly), problems)))
        {
            throw NotFound(problems.InFileOrder()[0].Message);
        }

        try
        {
            (var overloads, var code) = find();
            var transform = MethodTransform.Choose(name, overloads);
            transform.Home = code;
            return transform;
        }
        catch (Exception exception) when (exception is BadImageFormatException or IOException or UnauthorizedAccessException or TypeLoadException or ReflectionTypeLoadException)
        {
            throw NotFound($"{name} cannot be loaded. Check 'assembly' and 'references'. {exception.Message.ReplaceLineEndings(" ").Trim()}");
        }
    }

    // The folder may be a project too, whose build output repeats what the compiler adds.
    public static List<string> SourcesAt(string path) => File.Exists(path) ? [path]
        : !Directory.Exists(path) ? throw NotFound($"The file or folder {path} does not exist.")
        : Directory.EnumerateFiles(path, "*.cs", new EnumerationOptions { RecurseSubdirectories = true })
            .Where(file => !Path.GetRelativePath(path, file).Split(Path.DirectorySeparatorChar).Any(part => part is "bin" or "obj"))
            .Order(StringComparer.Ordinal).ToList() is [_, ..] files ? files
        : throw NotFound($"The folder {path} holds no .cs file.");

    // A type whose base class is missing should not keep the others from being used.
    private static IEnumerable<Type> TypesOf(Assembly assembly)
    {
        try
        {
            return assembly.GetTypes();
        }
        catch (ReflectionTypeLoadException exception)
        {
            return exception.Types.OfType<Type>();
        }
    }

    private static IEnumerable<Type> TypesThatMayHold(string module, Assembly assembly) =>
        module.All(character => char.IsLetterOrDigit(character) || character is '.' or '_')
            ? new[] { module, module[..Math.Max(1, module.LastIndexOf('.'))] }.Distinct().Select(name => assembly.GetType(name)).OfType<Type>()
            : [];

    private static List<MethodInfo> MethodsOf(IEnumerable<Type> types) =>
        [.. types.SelectMany(type => type.GetMethods(Declared)).Where(method => !method.IsSpecialName && !FullName(method).Contains('<', StringComparison.Ordinal))];

    private static string FullName(MethodInfo method) => $"{method.DeclaringType?.FullName?.Replace('+', '.')}.{method.Name}";

    private static JobException NotFound(string message) => TransformMistake.Of(ProblemKind.StepNotFound, message);
}
