namespace MetaCapi.Testing.Http;

/// <summary>A request as either transport hands it over.</summary>
internal sealed record RawRequest(
    string Method,
    string Path,
    string Query,
    string? Authorization,
    string? ContentType,
    string? ContentEncoding,
    Func<Stream, CancellationToken, Task> CopyBodyAsync);
