using Npgsql;

namespace MetaCapi.Postgres;

/// <summary>With <c>sslmode=require</c> libpq checks the server's certificate if there is a root certificate, and Npgsql never does.</summary>
internal static class RootCertificate
{
    public static void ApplyTo(NpgsqlConnectionStringBuilder settings)
    {
        if (settings.RootCertificate == "system")
        {
            UseSystemRoots(settings);
        }
        else if (settings.SslMode == SslMode.Require && File.Exists(settings.RootCertificate ?? DefaultFile()))
        {
            settings.SslMode = SslMode.VerifyCA;
        }
        else if (settings is { SslMode: SslMode.VerifyCA or SslMode.VerifyFull, RootCertificate: { } file } && !File.Exists(file))
        {
            throw PostgresErrors.Error("The root certificate's file does not exist. Check sslrootcert or PGSSLROOTCERT.");
        }
    }

    private static void UseSystemRoots(NpgsqlConnectionStringBuilder settings)
    {
        // Anyone can get a certificate from a public authority, so it proves nothing unless its name is checked.
        if (settings.ShouldSerialize("SSL Mode") && settings.SslMode != SslMode.VerifyFull)
        {
            throw PostgresErrors.Error("With the system's certificates as sslrootcert, sslmode must be verify-full.");
        }

        // Npgsql would take either of these for the file to trust.
        if (Environment.GetEnvironmentVariable("PGSSLROOTCERT") is not null || File.Exists(DefaultFile()))
        {
            throw PostgresErrors.Error("The system's certificates cannot be used while PGSSLROOTCERT is set or a root.crt is in the home folder. "
                + "Name the file that holds them as sslrootcert.");
        }

        (settings.SslMode, settings.RootCertificate) = (SslMode.VerifyFull, null);
    }

    private static string? DefaultFile()
    {
        var (variable, folder) = OperatingSystem.IsWindows() ? ("APPDATA", "postgresql") : ("HOME", ".postgresql");
        return Environment.GetEnvironmentVariable(variable) is { } home ? Path.Join(home, folder, "root.crt") : null;
    }
}
