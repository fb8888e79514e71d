using System.Globalization;
using MetaCapi.Etl;
using Npgsql;

namespace MetaCapi.Postgres;

/// <summary>Gives Npgsql what libpq's keywords and environment variables mean, and refuses by name those that it cannot follow.</summary>
/// <param name="written">The keywords in the connection string.</param>
/// <param name="isLibpqForm">If not, only the variables that protect a connection count, besides those that Npgsql reads itself.</param>
internal sealed class LibpqKeywords(IReadOnlyDictionary<string, string> written, bool isLibpqForm)
{
    private const int DefaultPort = 5432;
    private const int LongestConnectTimeout = 1024;

    /// <summary>Keywords whose values Npgsql takes as they are, with its names for them.</summary>
    private static readonly (string Keyword, string? Variable, string Setting)[] Renamed =
    [
        ("dbname", "PGDATABASE", "Database"),
        ("user", "PGUSER", "Username"),
        ("password", "PGPASSWORD", "Password"),
        ("passfile", "PGPASSFILE", "Passfile"),
        ("require_auth", "PGREQUIREAUTH", "Require Auth"),
        ("channel_binding", "PGCHANNELBINDING", "Channel Binding"),
        ("client_encoding", "PGCLIENTENCODING", "Client Encoding"),
        ("options", "PGOPTIONS", "Options"),
        ("application_name", "PGAPPNAME", "Application Name"),
        ("fallback_application_name", null, "Application Name"),
        ("gssencmode", "PGGSSENCMODE", "GSS Encryption Mode"),
        ("krbsrvname", "PGKRBSRVNAME", "Kerberos Service Name"),
        ("sslnegotiation", "PGSSLNEGOTIATION", "SSL Negotiation"),
        ("sslcert", "PGSSLCERT", "SSL Certificate"),
        ("sslkey", "PGSSLKEY", "SSL Key"),
        ("sslpassword", null, "SSL Password"),
        ("sslrootcert", "PGSSLROOTCERT", "Root Certificate"),
        ("target_session_attrs", "PGTARGETSESSIONATTRS", "Target Session Attributes"),
    ];

    /// <summary>Keywords that a method below reads.</summary>
    private static readonly (string Keyword, string? Variable)[] Translated =
    [
        ("host", "PGHOST"), ("hostaddr", "PGHOSTADDR"), ("port", "PGPORT"), ("load_balance_hosts", "PGLOADBALANCEHOSTS"),
        ("sslmode", "PGSSLMODE"), ("connect_timeout", "PGCONNECT_TIMEOUT"),
        ("keepalives", null), ("keepalives_idle", null), ("keepalives_interval", null), ("keepalives_count", null), ("tcp_user_timeout", null),
    ];

    /// <summary>Keywords that Npgsql has no setting for, with the values that ask for no more than it does anyway.</summary>
    private static readonly (string Keyword, string? Variable, string[] Harmless)[] Unsupported =
    [
        ("service", "PGSERVICE", []),
        ("requirepeer", "PGREQUIREPEER", []),
        ("replication", null, ["0", "false", "off", "no"]),
        ("sslcrl", "PGSSLCRL", []),
        ("sslcrldir", "PGSSLCRLDIR", []),
        ("sslsni", "PGSSLSNI", ["1"]),
        ("sslcompression", "PGSSLCOMPRESSION", ["0", "1"]),
        ("sslcertmode", "PGSSLCERTMODE", ["allow"]),
        ("sslkeylogfile", null, []),
        ("ssl_min_protocol_version", "PGSSLMINPROTOCOLVERSION", ["TLSv1", "TLSv1.1", "TLSv1.2"]),
        ("ssl_max_protocol_version", "PGSSLMAXPROTOCOLVERSION", ["TLSv1.3"]),
        ("min_protocol_version", "PGMINPROTOCOLVERSION", ["3.0"]),
        ("max_protocol_version", "PGMAXPROTOCOLVERSION", ["3.0", "3.2", "latest"]),
        ("gsslib", "PGGSSLIB", []),
        ("gssdelegation", "PGGSSDELEGATION", ["0"]),
        ("scram_client_key", null, []), ("scram_server_key", null, []),
        ("oauth_issuer", null, []), ("oauth_client_id", null, []), ("oauth_client_secret", null, []), ("oauth_scope", null, []),
    ];

    private static readonly Dictionary<string, string?> Variables = Translated
        .Concat(Renamed.Select(entry => (entry.Keyword, entry.Variable)))
        .Concat(Unsupported.Select(entry => (entry.Keyword, entry.Variable)))
        .ToDictionary();

    public static bool IsKnown(string keyword) => Variables.ContainsKey(keyword);

    /// <summary>Fills in what the settings do not have yet.</summary>
    public void ApplyTo(NpgsqlConnectionStringBuilder settings)
    {
        foreach (var (keyword, _, harmless) in Unsupported)
        {
            if (Value(keyword) is { } value && !harmless.Contains(value, StringComparer.OrdinalIgnoreCase))
            {
                throw PostgresErrors.Error($"{NameOf(keyword)} is not supported{(harmless.Length > 0 ? " with that value" : "")}. Leave it out.");
            }
        }

        foreach (var (keyword, _, setting) in Renamed.Where(entry => !settings.ShouldSerialize(entry.Setting) && Value(entry.Keyword) is not null))
        {
            try
            {
                settings[setting] = Value(keyword);
            }
            catch (ArgumentException)
            {
                throw Invalid(keyword);
            }
        }

        ApplyHosts(settings);
        ApplyTimes(settings);
        ApplySslMode(settings);
        RootCertificate.ApplyTo(settings);
        if (isLibpqForm && Environment.GetEnvironmentVariable("PGDATESTYLE") is { Length: > 0 } style)
        {
            settings.Options = $"{settings.Options} -c DateStyle={style.Replace(" ", "", StringComparison.Ordinal)}".TrimStart();
        }
    }

    private static string WithPort(string host, int port) => host.Count(':') switch
    {
        0 => $"{host}:{port}",
        1 => host,
        _ => $"[{host}]:{port}",
    };

    private void ApplyHosts(NpgsqlConnectionStringBuilder settings)
    {
        if (Value("host") is not null && Value("hostaddr") is not null)
        {
            throw PostgresErrors.Error($"{NameOf("hostaddr")} is not supported beside a host. Leave one of them out.");
        }

        if ((settings.Host ?? Value("host") ?? Value("hostaddr"))?.Split(',', StringSplitOptions.TrimEntries) is not { } hosts || hosts.Contains(""))
        {
            return;
        }

        var ports = Value("port")?.Split(',', StringSplitOptions.TrimEntries).Select(ToPort).ToArray() ?? [settings.Port];
        if (ports.Length != 1 && ports.Length != hosts.Length)
        {
            throw PostgresErrors.Error($"{NameOf("port")} must give one port for all hosts, or one for each.");
        }

        settings.Port = ports[0];
        settings.Host = string.Join(',', ports.Length == 1 ? hosts : hosts.Zip(ports, WithPort));
        if (Value("load_balance_hosts") is { } balance)
        {
            settings.LoadBalanceHosts = balance.ToUpperInvariant() switch
            {
                "RANDOM" or "TRUE" => true,
                "DISABLE" or "FALSE" => false,
                _ => throw Invalid("load_balance_hosts"),
            };
        }

        int ToPort(string text) => (text.Length == 0 ? DefaultPort : ToNumber(text, "port")) is > 0 and <= ushort.MaxValue and var port
            ? port
            : throw Invalid("port");
    }

    private void ApplyTimes(NpgsqlConnectionStringBuilder settings)
    {
        if (!settings.ShouldSerialize("Timeout") && Number("connect_timeout") is { } timeout)
        {
            settings.Timeout = Math.Min(timeout, LongestConnectTimeout);
        }

        if (Number("keepalives") == 0)
        {
            settings.TcpKeepAlive = false;
        }

        settings.TcpKeepAliveTime = Number("keepalives_idle") ?? settings.TcpKeepAliveTime;
        settings.TcpKeepAliveInterval = Number("keepalives_interval") ?? settings.TcpKeepAliveInterval;

        // Npgsql cannot pass these two on. The silence timeout does their job.
        _ = (Number("keepalives_count"), Number("tcp_user_timeout"));
    }

    private void ApplySslMode(NpgsqlConnectionStringBuilder settings)
    {
        var mode = Value("sslmode") ?? (Environment.GetEnvironmentVariable("PGREQUIRESSL") is ['1', ..] ? "require" : null);
        if (mode is null || settings.ShouldSerialize("SSL Mode"))
        {
            return;
        }

        var name = mode.Replace("-", "", StringComparison.Ordinal);
        settings.SslMode = name.All(char.IsLetter) && Enum.TryParse<SslMode>(name, ignoreCase: true, out var known)
            ? known
            : throw PostgresErrors.Error($"{NameOf("sslmode")} must be disable, allow, prefer, require, verify-ca or verify-full.");
    }

    /// <summary>What the string says, or else the environment. Null if that is empty.</summary>
    private string? Value(string keyword)
    {
        var readsEnvironment = isLibpqForm || keyword is "sslmode" or "sslrootcert" or "channel_binding" or "gssencmode";
        if (!written.TryGetValue(keyword, out var value) && readsEnvironment && Variables[keyword] is { } variable)
        {
            value = Environment.GetEnvironmentVariable(variable);
        }

        // An empty sslmode, as from a variable that was not filled in, is an error, so that it does not turn protection off.
        return value is "" && keyword != "sslmode" ? null : value;
    }

    private int? Number(string keyword) => Value(keyword) is { } text ? Math.Max(ToNumber(text, keyword), 0) : null;

    private int ToNumber(string text, string keyword) =>
        int.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out var number) ? number : throw Invalid(keyword);

    private string NameOf(string keyword) => written.ContainsKey(keyword) ? keyword : $"The environment variable {Variables[keyword]}";

    private SourceException Invalid(string keyword) =>
        PostgresErrors.Error($"{NameOf(keyword)} has a value that it cannot take. PostgreSQL's manual lists the values under '{keyword}'.");
}
