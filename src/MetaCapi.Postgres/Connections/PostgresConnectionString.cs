using System.Data.Common;
using System.Globalization;
using Npgsql;

namespace MetaCapi.Postgres;

/// <summary>What a connection string says: Npgsql's settings, and those of our own for a source.</summary>
/// <param name="Npgsql">Where and how to connect.</param>
/// <param name="SilenceTimeout">How long a server may send nothing while it is not at work. Zero is for ever.</param>
/// <param name="ReadAheadBytes">The most that waits in a temporary file for a slow reader.</param>
internal sealed record PostgresSettings(NpgsqlConnectionStringBuilder Npgsql, TimeSpan SilenceTimeout, long ReadAheadBytes);

/// <summary>Reads the three ways to write a PostgreSQL connection. No message repeats any part, since a typo can put the password anywhere.</summary>
internal static class PostgresConnectionString
{
    private const int DefaultSilenceSeconds = 30;
    private const int DefaultReadAheadMegabytes = 4096;
    private const int LargestOwnSetting = 1_000_000;

    /// <exception cref="Etl.SourceException">The text is malformed, or asks for what cannot be done.</exception>
    internal static NpgsqlConnectionStringBuilder Parse(string text) => ParseAll(text).Npgsql;

    /// <inheritdoc cref="Parse"/>
    internal static PostgresSettings ParseAll(string text)
    {
        try
        {
            var libpq = LibpqSyntax.Read(text.Trim());
            var written = libpq ?? ReadNpgsqlForm(text);
            var silence = TimeSpan.FromSeconds(TakeOwn(written, "silence_timeout") ?? DefaultSilenceSeconds);
            var readAhead = (long)((TakeOwn(written, "read_ahead_mb") ?? DefaultReadAheadMegabytes) * 1024 * 1024);

            // Any form may hold Npgsql's own settings, with underscores for the spaces in their names.
            var keywords = libpq?.Where(pair => LibpqKeywords.IsKnown(pair.Key)).ToDictionary() ?? [];
            var settings = new NpgsqlConnectionStringBuilder();
            foreach (var (key, value) in written.Where(pair => !keywords.ContainsKey(pair.Key)))
            {
                settings[key.Replace('_', ' ')] = value;
            }

            new LibpqKeywords(keywords, isLibpqForm: libpq is not null).ApplyTo(settings);
            CheckHosts(settings);
            AddDefaults(settings);
            return new(settings, silence, readAhead);
        }
        catch (Exception error) when (error is ArgumentException or FormatException or OverflowException or KeyNotFoundException or InvalidCastException)
        {
            throw PostgresErrors.Error("The connection string is malformed or has an unknown setting. Write postgres://USER:PASSWORD@HOST:5432/DATABASE, "
                + "with special characters percent-encoded, or Host=...;Username=...;Password=...;Database=...");
        }
    }

    private static Dictionary<string, string> ReadNpgsqlForm(string text)
    {
        var pairs = new DbConnectionStringBuilder { ConnectionString = text };
        return pairs.Keys.Cast<string>().ToDictionary(key => key, key => (string)pairs[key]);
    }

    private static double? TakeOwn(Dictionary<string, string> written, string name)
    {
        if (!written.Remove(name, out var text) && !written.Remove(name.Replace('_', ' '), out text))
        {
            return null;
        }

        return double.TryParse(text, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var number) && number is >= 0 and <= LargestOwnSetting
            ? number
            : throw PostgresErrors.Error($"{name} must be a number from 0 to {LargestOwnSetting}.");
    }

    private static void CheckHosts(NpgsqlConnectionStringBuilder settings)
    {
        var hosts = (settings.Host ?? "").Split(',', StringSplitOptions.TrimEntries);
        if (hosts.Contains(""))
        {
            throw PostgresErrors.Error("The connection string names no host.");
        }

        // After a typo the rest of the string, password and all, can end up in the name, which would go to a name server.
        if (hosts.Any(host => !IsUnixSocket(host) && host.AsSpan().ContainsAny(" =@")))
        {
            throw new FormatException();
        }

        // Npgsql asks a server for its role only if it has a list to choose from.
        if (hosts is [var only] && settings.TargetSessionAttributes is not (null or "any"))
        {
            settings.Host = $"{only},{only}";
        }
    }

    private static void AddDefaults(NpgsqlConnectionStringBuilder settings)
    {
        // One connection for one query. Probing for Kerberos prints a warning where its library is missing.
        settings.Pooling = false;
        settings.ApplicationName ??= "MetaCapi";
        if (!settings.ShouldSerialize("GSS Encryption Mode"))
        {
            settings.GssEncryptionMode = GssEncryptionMode.Disable;
        }

        // Npgsql decodes UTF-8 whatever it has asked the server for, unless it is given an encoding. SQL_ASCII asks for no conversion.
        if (!settings.ShouldSerialize("Encoding") && !"SQL_ASCII".Equals(settings.ClientEncoding, StringComparison.OrdinalIgnoreCase))
        {
            settings.ClientEncoding = "UTF8";
        }

        // A Unix socket refuses TCP's options.
        var isKeepAliveOff = settings.ShouldSerialize("TCP Keepalive") && !settings.TcpKeepAlive;
        if (isKeepAliveOff || settings.Host!.Split(',', StringSplitOptions.TrimEntries).Any(IsUnixSocket))
        {
            (settings.TcpKeepAliveTime, settings.TcpKeepAliveInterval) = (0, 0);
            return;
        }

        settings.TcpKeepAliveTime = settings.TcpKeepAliveTime > 0 ? settings.TcpKeepAliveTime : 30;
        settings.TcpKeepAliveInterval = settings.TcpKeepAliveInterval > 0 ? settings.TcpKeepAliveInterval : 10;
    }

    private static bool IsUnixSocket(string host) => host.StartsWith('@') || Path.IsPathRooted(host);
}
