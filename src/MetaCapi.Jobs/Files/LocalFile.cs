using MetaCapi.Jobs.Rows;
using MetaCapi.Shared;

namespace MetaCapi.Jobs.Files;

/// <summary>A file on disk, for formats that are read from their end: the user's own, or a private copy of a stream.</summary>
internal sealed class LocalFile(string path, PrivateFolder? folder = null) : IDisposable
{
    public string Path => path;

    public static LocalFile CopyOf(Stream stream, SourceContext context)
    {
        var folder = new PrivateFolder();
        try
        {
            var path = System.IO.Path.Join(folder.Path, "input");
            using var copy = File.Create(path);
            stream.CopyTo(copy);
            return new LocalFile(path, folder);
        }
        catch (Exception exception)
        {
            folder.Dispose();
            if (exception is IOException)
            {
                throw context.Error($"It cannot be copied to a temporary file. {exception.Message}");
            }

            throw;
        }
    }

    public void Dispose() => folder?.Dispose();
}
