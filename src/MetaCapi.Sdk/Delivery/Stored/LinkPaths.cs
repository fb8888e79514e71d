namespace MetaCapi.Delivery;

/// <summary>Finds the file behind a path's symbolic links.</summary>
internal static class LinkPaths
{
    /// <summary>As many as Linux follows in one path.</summary>
    private const int MostLinks = 40;

    /// <summary>The full path with no symbolic link in it. The file need not exist.</summary>
    public static string Resolve(string path) => Resolve(Path.GetFullPath(path), MostLinks);

    /// <summary>Whether it leads to a folder, or to something like <c>/dev/null</c> or a standard stream's pipe.</summary>
    public static bool IsDeviceOrFolder(string path)
    {
        var target = Resolve(path);
        return Directory.Exists(target) || Path.GetDirectoryName(target) is "/dev" or "/dev/pts" or "/dev/fd"
            || target.StartsWith("/proc/", StringComparison.Ordinal);
    }

    private static string Resolve(string fullPath, int linksLeft)
    {
        if (Path.GetDirectoryName(fullPath) is not { } parent)
        {
            return fullPath;
        }

        var folder = Resolve(parent, linksLeft);
        var path = Path.Join(folder, Path.GetFileName(fullPath));
        return linksLeft > 0 && new FileInfo(path).LinkTarget is { } target ? Resolve(Path.GetFullPath(target, folder), linksLeft - 1) : path;
    }
}
