using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;

namespace MetaCapi.Dynamic;

/// <summary>One unit's place in a folder of compiled assemblies. A cache that fails is only slow, so it never throws.</summary>
internal sealed class CodeCache
{
    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute;
    private const string Extension = ".capi-cache";

    private static readonly TimeSpan Lifetime = TimeSpan.FromDays(30);

    private readonly string _path;

    private CodeCache(string path) => _path = path;

    /// <summary>The user's own cache folder, or the one that METACAPI_CACHE names. Null for a user without a home.</summary>
    public static string? DefaultFolder =>
        Variable("METACAPI_CACHE") ?? (OperatingSystem.IsWindows() ? Inside(Variable("LOCALAPPDATA"), "metacapi") : Inside(Variable("XDG_CACHE_HOME") ?? Inside(Variable("HOME"), ".cache"), "metacapi"));

    /// <summary>Null if the folder cannot be used. What it holds gets run, so nobody else may be able to write to it.</summary>
    public static CodeCache? Open(string folder, CodeUnit unit) => Try(() =>
    {
        var directory = OperatingSystem.IsWindows() ? Directory.CreateDirectory(folder) : Directory.CreateDirectory(folder, OwnerOnly);
        if (!OperatingSystem.IsWindows())
        {
            if ((directory.UnixFileMode & (UnixFileMode.GroupWrite | UnixFileMode.OtherWrite)) != 0)
            {
                return null;
            }

            // .NET cannot tell who owns a folder, but only its owner (or root) may set its mode.
            File.SetUnixFileMode(directory.FullName, directory.UnixFileMode);
        }

        return new CodeCache(Path.Combine(directory.FullName, KeyOf(unit) + Extension));
    });

    /// <summary>An entry is the assembly's SHA-256 and then the assembly, so a damaged one is just compiled again.</summary>
    public byte[]? Read() => Try(() =>
    {
        var entry = File.Exists(_path) ? File.ReadAllBytes(_path) : [];
        var image = entry[Math.Min(entry.Length, SHA256.HashSizeInBytes)..];
        return entry.AsSpan().StartsWith(SHA256.HashData(image)) ? image : null;
    });

    public void Write(byte[] image) => Try(() =>
    {
        var unfinished = $"{_path}.{Path.GetRandomFileName()}{Extension}";
        using (var file = new FileStream(unfinished, NewPrivateFile()))
        {
            file.Write([.. SHA256.HashData(image), .. image]);
        }

        File.Move(unfinished, _path, overwrite: true);
        foreach (var stale in new FileInfo(_path).Directory!.EnumerateFiles("*" + Extension).Where(file => file.LastWriteTimeUtc < DateTime.UtcNow - Lifetime))
        {
            stale.Delete();
        }

        return this;
    });

    // An entry holds the mapping's literals and tokens, and an existing folder may be open to others.
    private static FileStreamOptions NewPrivateFile()
    {
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        return options;
    }

    private static string KeyOf(CodeUnit unit)
    {
        var files = unit.References.Concat(unit.SeesApplication ? HostAssemblies.Files.Values : []).Select(path => new FileInfo(path));
        string[] parts =
        [
            RuntimeInformation.FrameworkDescription,
            .. HostAssemblies.WithDependencies(unit.Assemblies).Append(typeof(CodeCache).Assembly).Select(assembly => assembly.ManifestModule.ModuleVersionId.ToString()),
            .. files.Where(file => file.Exists).Select(file => $"{file.FullName} {file.Length} {file.LastWriteTimeUtc.Ticks}"),
            .. unit.Sources.Select(file => file.Text),
        ];
        return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(string.Concat(parts.Select(part => $"{part.Length}:{part}")))));
    }

    private static string? Variable(string name) => Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;

    private static string? Inside(string? folder, string name) => folder is null ? null : Path.Combine(folder, name);

    private static T? Try<T>(Func<T?> action)
        where T : class
    {
        try
        {
            return action();
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return null;
        }
    }
}
