namespace MetaCapi.Compiler.Tests;

/// <summary>A temporary folder with a user's files.</summary>
internal sealed class Folder : IDisposable
{
    public Folder(params IEnumerable<(string Name, string Text)> files)
    {
        Files = [.. files.Select(file => (PathOf(file.Name), file.Text))];
        foreach (var (path, text) in Files)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(path));
            File.WriteAllText(path, text);
        }
    }

    public string Root { get; } = Directory.CreateTempSubdirectory("metacapi-").FullName;

    public IReadOnlyList<(string Path, string Text)> Files { get; }

    public string PathOf(string name) => $"{Root.Replace('\\', '/')}/{name}";

    public void Dispose() => Directory.Delete(Root, recursive: true);
}
