using System.Text.Json;
using System.Text.Json.Serialization;

namespace MetaCapi.Orleans;

/// <summary>
/// A record as JSON under the format's version. It is all that Orleans serializes, so neither silos nor clients need a serializer
/// set up, and what is stored does not depend on the one that a storage provider uses.
/// </summary>
[GenerateSerializer]
[Alias("metacapi-packet")]
internal sealed class Packet
{
    private const int CurrentVersion = 1;

    private static readonly JsonSerializerOptions Format = new()
    {
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        IgnoreReadOnlyProperties = true,
        Converters = { new JsonStringEnumConverter() },
    };

    [Id(0)]
    public int Version { get; set; }

    [Id(1)]
    public string? Json { get; set; }

    public static Packet Of<T>(T value) => new() { Version = CurrentVersion, Json = JsonSerializer.Serialize(value, Format) };

    /// <summary>The default if it is empty.</summary>
    /// <exception cref="InvalidDataException">A later version wrote it.</exception>
    public T? Open<T>() => Version > CurrentVersion
        ? throw new InvalidDataException($"The cluster holds state of version {Version}, and this MetaCapi knows version {CurrentVersion}. Upgrade MetaCapi on every machine.")
        : Json is null ? default : JsonSerializer.Deserialize<T>(Json, Format);
}
