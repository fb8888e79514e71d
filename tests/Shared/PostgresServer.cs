using System.Diagnostics;
using System.Globalization;

namespace MetaCapi.Tests;

/// <summary>A fact that is skipped where PostgreSQL is not installed.</summary>
public sealed class PostgresFactAttribute : FactAttribute
{
    public PostgresFactAttribute() => Skip = PostgresServer.SkipReason;
}

/// <summary>A theory that is skipped where PostgreSQL is not installed.</summary>
public sealed class PostgresTheoryAttribute : TheoryAttribute
{
    public PostgresTheoryAttribute() => Skip = PostgresServer.SkipReason;
}

/// <summary>A private PostgreSQL on loopback, for use as a class fixture. It starts on first use and needs no client library.</summary>
public sealed class PostgresServer : IDisposable
{
    /// <summary>Needs escaping in a URL, and is easy to search output for.</summary>
    public const string Password = "pg-secret/p@ss";
    public const string User = "tester";

    private static readonly string? Binaries = FindBinaries();

    // PostgreSQL refuses to run as root.
    private static readonly bool IsRoot = !OperatingSystem.IsWindows() && Environment.IsPrivilegedProcess;

    private readonly Lazy<int> _port;
    private string? _folder;

    public PostgresServer() => _port = new Lazy<int>(Start);

    public static string? SkipReason => Binaries is null ? "PostgreSQL's server programs (initdb, pg_ctl, psql) are not installed." : null;

    /// <summary>A certificate and its key, both as PEM, with which the server offers TLS.</summary>
    public (string Certificate, string Key)? Tls { get; init; }

    public int Port => _port.Value;

    public string ConnectionString => $"Host=127.0.0.1;Port={Port};Username={User};Password={Password};Database=postgres";

    public string Url => $"postgres://{User}:{Uri.EscapeDataString(Password)}@127.0.0.1:{Port}/postgres";

    private string Data => Path.Join(_folder, "data");

    /// <summary>Runs statements and returns what they select, unaligned.</summary>
    public string Execute(string sql) => Execute(sql, Url);

    /// <summary>As the other overload, with a connection string of the test's own.</summary>
    /// <exception cref="InvalidOperationException">psql failed.</exception>
    public string Execute(string sql, string connection) => Run("psql", ["-X", "-w", "-q", "-A", "-t", "-v", "ON_ERROR_STOP=1", connection], sql).Trim();

    /// <summary>Waits until a query selects true.</summary>
    public async Task UntilAsync(string condition)
    {
        using var hang = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        while (Execute(condition) != "t")
        {
            await Task.Delay(20, hang.Token);
        }
    }

    /// <summary>Ends every session, and starts the server again on its port. A standby stays one until the next restart.</summary>
    public void Restart(bool asStandby = false)
    {
        Run("pg_ctl", ["stop", "-D", Data, "-m", "fast", "-w"]);
        var signal = Path.Join(Data, "standby.signal");
        File.Delete(signal);
        if (asStandby)
        {
            File.WriteAllText(signal, "");
            if (IsRoot)
            {
                RunCommand(["chown", "nobody", signal], _folder!);
            }
        }

        Run("pg_ctl", ["start", "-D", Data, "-l", Path.Join(_folder, "log"), "-w", "-t", "300"]);
    }

    public void Dispose()
    {
        if (_folder is null)
        {
            return;
        }

        if (File.Exists(Path.Join(Data, "postmaster.pid")))
        {
            Run("pg_ctl", ["stop", "-D", Data, "-m", "immediate", "-w"]);
        }

        Directory.Delete(_folder, recursive: true);
    }

    private static string? FindBinaries()
    {
        const string Debian = "/usr/lib/postgresql";
        var versions = Directory.Exists(Debian) ? Directory.GetDirectories(Debian).OrderDescending().Select(version => Path.Join(version, "bin")) : [];
        var suffix = OperatingSystem.IsWindows() ? ".exe" : "";
        return (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator).Concat(versions)
            .FirstOrDefault(folder => new[] { "initdb", "pg_ctl", "psql" }.All(program => File.Exists(Path.Join(folder, program + suffix))));
    }

    private static string RunCommand(string[] command, string folder, string input = "")
    {
        var start = new ProcessStartInfo(command[0], command[1..])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = folder,
            Environment = { ["LC_ALL"] = "C", ["PGCLIENTENCODING"] = "UTF8" },
        };
        using var process = Process.Start(start)!;
        var output = process.StandardOutput.ReadToEndAsync();
        var errors = process.StandardError.ReadToEndAsync();
        try
        {
            process.StandardInput.Write(input);
            process.StandardInput.Close();
        }
        catch (IOException)
        {
            // It ended without reading, and its exit code says why.
        }

        process.WaitForExit();
        return process.ExitCode == 0 ? output.Result : throw new InvalidOperationException($"{string.Join(' ', command)} failed: {errors.Result}");
    }

    private int Start()
    {
        // Root's own temporary folder may be closed to the server's account.
        _folder = (IsRoot ? Directory.CreateDirectory($"/tmp/metacapi-pg-{Guid.NewGuid():N}") : Directory.CreateTempSubdirectory("metacapi-pg-")).FullName;
        var passwordFile = Path.Join(_folder, "password");
        File.WriteAllText(passwordFile, Password);
        if (IsRoot)
        {
            RunCommand(["chown", "-R", "nobody", _folder], _folder);
        }

        Run("initdb", ["-D", Data, "-U", User, "--pwfile", passwordFile, "-A", "scram-sha-256", "-E", "UTF8", "--no-locale", "--no-sync"]);
        if (Tls is var (certificate, key))
        {
            WriteSecret("server.crt", certificate);
            WriteSecret("server.key", key);
        }

        for (var attempt = 1; ; attempt++)
        {
            var port = Loopback.FreePort();
            File.AppendAllText(Path.Join(Data, "postgresql.conf"), string.Create(CultureInfo.InvariantCulture, $"""

                port = {port}
                listen_addresses = '127.0.0.1'
                unix_socket_directories = ''
                ssl = {(Tls is null ? "off" : "on")}
                fsync = off
                shared_buffers = 16MB

                """));
            try
            {
                Run("pg_ctl", ["start", "-D", Data, "-l", Path.Join(_folder, "log"), "-w", "-t", "300"]);
                return port;
            }
            catch (InvalidOperationException) when (attempt < 3)
            {
                // Another test took the port in the meantime.
            }
        }
    }

    // The server refuses a key that others can read.
    private void WriteSecret(string name, string text)
    {
        var path = Path.Join(Data, name);
        File.WriteAllText(path, text);
        if (!OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(path, UnixFileMode.UserRead);
        }

        if (IsRoot)
        {
            RunCommand(["chown", "nobody", path], Data);
        }
    }

    private string Run(string program, string[] arguments, string input = "")
    {
        string[] account = IsRoot && program != "psql" ? ["runuser", "-u", "nobody", "--"] : [];
        return RunCommand([.. account, Path.Join(Binaries, program), .. arguments], _folder!, input);
    }
}
