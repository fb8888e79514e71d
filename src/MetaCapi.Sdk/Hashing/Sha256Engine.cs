using System.Runtime.Intrinsics;

namespace MetaCapi.Hashing;

/// <summary>Hashes a group of padded messages of equal block count.</summary>
internal abstract class Sha256Engine
{
    public const int MostLanes = 16;

    /// <summary>The <see cref="AppContext"/> switch that routes all hashing through the platform's validated SHA-256.</summary>
    public const string PlatformSwitch = "MetaCapi.UsePlatformSha256";

    /// <summary>The same switch for programs whose configuration one cannot edit, such as the tool.</summary>
    public const string PlatformVariable = "METACAPI_USE_PLATFORM_SHA256";

    /// <summary>The widest kernel that this processor runs well, unless the user chose the platform's.</summary>
    public static Sha256Engine Default { get; } = Choose();

    /// <summary>How many messages one call takes.</summary>
    public abstract int Lanes { get; }

    public static Sha256Engine Choose() =>
        (AppContext.TryGetSwitch(PlatformSwitch, out var on) ? on : Environment.GetEnvironmentVariable(PlatformVariable) is "1" or "true") ? new PlatformSha256()
        : Vector512.IsHardwareAccelerated ? new Sha256Kernel<Lanes512, Vector512<uint>>()
        : Vector256.IsHardwareAccelerated ? new Sha256Kernel<Lanes256, Vector256<uint>>()
        : Vector128.IsHardwareAccelerated ? new Sha256Kernel<Lanes128, Vector128<uint>>()
        : new PlatformSha256();

    /// <summary>Writes the lowercase hex digest of each message at its target in <paramref name="output"/>.</summary>
    /// <param name="blocks">Room for <see cref="Lanes"/> padded messages, one after the other. Unused lanes may hold anything.</param>
    /// <param name="blocksPerMessage">The length of each padded message.</param>
    /// <param name="targets">One offset for each lane in use.</param>
    /// <param name="output">The buffer that the offsets point into.</param>
    public abstract void Hash(ReadOnlySpan<byte> blocks, int blocksPerMessage, ReadOnlySpan<int> targets, Span<byte> output);
}
