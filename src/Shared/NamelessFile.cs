namespace MetaCapi.Shared;

/// <summary>A temporary file for raw rows. Only this user can open it, and it goes with its stream, even if the process is killed.</summary>
internal static class NamelessFile
{
    public static FileStream Create(int bufferSize)
    {
        var path = Path.Join(Path.GetTempPath(), $"metacapi-{Guid.NewGuid():N}");
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.ReadWrite, Share = FileShare.None, BufferSize = bufferSize };
        if (OperatingSystem.IsWindows())
        {
            options.Options = FileOptions.DeleteOnClose;
            return new FileStream(path, options);
        }

        options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        var file = new FileStream(path, options);
        File.Delete(path);
        return file;
    }
}
