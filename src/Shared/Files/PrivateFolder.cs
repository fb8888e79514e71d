using MetaCapi.Etl;

#if FORMATS
namespace MetaCapi.Formats;
#else
namespace MetaCapi.Shared;
#endif

/// <summary>A temporary folder that only this user can enter. It is deleted on disposal, or else when the process ends.</summary>
internal sealed class PrivateFolder : IDisposable
{
    private FolderGuard? _guard;

    public PrivateFolder()
    {
        try
        {
            Path = Directory.CreateTempSubdirectory("metacapi-").FullName;
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            throw new SourceException($"No temporary folder can be made in {System.IO.Path.GetTempPath()}. Point TMPDIR (TMP on Windows) to a writable one.");
        }

        _guard = FolderGuard.TryStart(Path);
        AppDomain.CurrentDomain.ProcessExit += OnExit;
    }

    public string Path { get; }

    public void Dispose()
    {
        AppDomain.CurrentDomain.ProcessExit -= OnExit;
        try
        {
            Directory.Delete(Path, recursive: true);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            // Already gone, or still in use at exit. Neither should hide the outcome of the run.
        }

        Interlocked.Exchange(ref _guard, null)?.Dispose();
    }

    private void OnExit(object? sender, EventArgs e) => Dispose();
}
