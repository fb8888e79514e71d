namespace MetaCapi.Etl;

/// <summary>A temporary folder that only this user can enter. It is deleted on disposal, or else when the process exits.</summary>
internal sealed class PrivateFolder : IDisposable
{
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
    }

    private void OnExit(object? sender, EventArgs e) => Dispose();
}
