using MetaCapi.Etl;

namespace MetaCapi.Jobs.Sources;

/// <summary>A stream, such as standard input, which can be read once.</summary>
internal sealed class StreamSource(Stream stream, string name, SourceOptions options) : JobSource
{
    public override TableSource Open(SourceRequest request, CancellationToken cancellationToken) => TableSource.Open(stream, name, options);
}
