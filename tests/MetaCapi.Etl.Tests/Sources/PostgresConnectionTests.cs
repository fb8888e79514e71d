using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using static MetaCapi.Etl.Tests.Sources.Tables;

namespace MetaCapi.Etl.Tests.Sources;

/// <summary>A server that offers TLS, with the certificate that it was given and one that has nothing to do with it.</summary>
public sealed class TlsPostgres : IDisposable
{
    private readonly TestFolder _folder = new();

    public TlsPostgres()
    {
        var own = SelfSigned("own");
        Server = new PostgresServer { Tls = own };
        _folder.Write("right.crt", own.Certificate);
        _folder.Write("wrong.crt", SelfSigned("other").Certificate);
        _folder.Write("junk.crt", "not a certificate");
        _folder.Write("home/.postgresql/root.crt", SelfSigned("other").Certificate);
    }

    public PostgresServer Server { get; }

    public string Folder => _folder.PathOf("");

    public void Dispose()
    {
        Server.Dispose();
        _folder.Dispose();
    }

    private static (string Certificate, string Key) SelfSigned(string name)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        using var certificate = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        return (certificate.ExportCertificatePem(), key.ExportPkcs8PrivateKeyPem());
    }
}

/// <summary>Its tests set the process's environment, so nothing runs beside them.</summary>
[CollectionDefinition(nameof(PostgresConnectionTests), DisableParallelization = true)]
[Collection(nameof(PostgresConnectionTests))]
public sealed class PostgresConnectionTests(TlsPostgres tls) : IClassFixture<TlsPostgres>, IDisposable
{
    private const string Refused = "refused";
    private const string Session = """
        SELECT concat_ws(' ', CASE WHEN ssl THEN 'tls' ELSE 'plain' END, current_database(), current_setting('DateStyle'),
            substring(current_setting('application_name') FROM 'shop.*'), chr(233))
        FROM pg_stat_ssl WHERE pid = pg_backend_pid()
        """;

    private readonly Dictionary<string, string?> _environment = [];
    private readonly ClosedPort _closed = new();

    [PostgresTheory]
    [InlineData("{url}", "", "tls")]
    [InlineData("{url}?sslmode=require", "", "tls")]
    [InlineData("{url}?sslmode=require&sslrootcert={folder}/right.crt", "", "tls")]
    [InlineData("{url}?sslmode=require&sslrootcert={folder}/wrong.crt", "", Refused)]
    [InlineData("{url}?sslmode=require&sslrootcert={folder}/junk.crt", "", Refused)]
    [InlineData("{url}?sslmode=require&sslrootcert={folder}/missing.crt", "", "tls")]
    [InlineData("{url}?sslmode=require", "PGSSLROOTCERT={folder}/wrong.crt", Refused)]
    [InlineData("{url}?sslmode=require", "HOME={folder}/home", Refused)]
    [InlineData("{url}?sslmode=verify-ca&sslrootcert={folder}/missing.crt", "", Refused)]
    [InlineData("{url}?sslmode=verify-full&sslrootcert={folder}/right.crt", "", "tls")]
    [InlineData("{url}?sslmode=verify-full&sslrootcert={folder}/right.crt&host=localhost", "", Refused)]
    [InlineData("{url}?sslmode=2", "", Refused)]
    [InlineData("{url}?sslmode=allow", "", "plain")]
    [InlineData("{url}?ssl=true", "PGSSLMODE=disable", "tls")]
    [InlineData("{url}?requiressl=1&sslrootcert={folder}/wrong.crt", "", Refused)]
    [InlineData("{url}", "PGSSLMODE=disable", "plain")]
    [InlineData("{url}", "PGSSLMODE=verify-full", Refused)]
    [InlineData("{url}", "PGSSLMODE=requier", Refused)]
    [InlineData("{url}", "PGREQUIRESSL=1 PGSSLROOTCERT={folder}/wrong.crt", Refused)]
    [InlineData("{url}?sslmode=disable", "PGSSLMODE=verify-full", "plain")]
    [InlineData("{url}?sslmode=disable", "PGCHANNELBINDING=require", Refused)]
    [InlineData("{url}", "PGGSSENCMODE=require", Refused)]
    [InlineData("{url}", "PGAPPNAME=shop PGDATESTYLE=German PGCONNECT_TIMEOUT=5000", "tls")]
    [InlineData("{url}", "PGCLIENTENCODING=LATIN1", "tls")]
    [InlineData("{url}", "PGTARGETSESSIONATTRS=standby", Refused)]
    [InlineData("postgres://", "PGHOST=127.0.0.1 PGPORT={port} PGUSER=tester PGPASSWORD={password} PGDATABASE=template1", "tls")]
    [InlineData("dbname=postgres", "PGHOSTADDR=127.0.0.1 PGPORT={port} PGUSER=tester PGPASSWORD={password}", "tls")]
    [InlineData("{url}?keepalives=1&keepalives_idle=30&keepalives_interval=10&keepalives_count=5&tcp_user_timeout=9000", "", "tls")]
    [InlineData("{url}?keepalives=0&fallback_application_name=x&sslsni=1&sslcompression=0&ssl_min_protocol_version=TLSv1.2", "", "tls")]
    [InlineData("{url}?keepalives_interval=10", "", "tls")]
    [InlineData("{url}?keepalives_idle=soon", "", Refused)]
    [InlineData("{url}?target_session_attrs=read-write", "", "tls")]
    [InlineData("{url}?target_session_attrs=read-only", "", Refused)]
    [InlineData("postgres://{login}@127.0.0.1:{closed},127.0.0.1:{port}/postgres", "", "tls")]
    [InlineData("postgres://{login}@[::ffff:127.0.0.1]:{closed},127.0.0.1:{port}/postgres?target_session_attrs=prefer-standby", "", "tls")]
    [InlineData("postgres://{login}@127.0.0.1:{closed},127.0.0.1:{closed}/postgres", "", Refused)]
    [InlineData("postgres://{login}@/postgres?host=127.0.0.1,127.0.0.1&port={closed},{port}", "", "tls")]
    [InlineData("host=127.0.0.1,127.0.0.1 port={closed},{port} {pairs}", "", "tls")]
    [InlineData("host={folder},127.0.0.1 port={port} {pairs}", "", "tls")]
    [InlineData("host=127.0.0.1 port={port},{port} {pairs}", "", Refused)]
    [InlineData("host = 127.0.0.1 port={port} application_name='shop; it\\'s' {pairs} options=", "", "tls")]
    [InlineData("host=127.0.0.1 port={port} application_name=shop\\ one {pairs}", "", "tls")]
    public void It_connects_as_psql_does(string connection, string environment, string expected)
    {
        connection = Fill(connection);
        Set(environment);

        var psql = Outcome<InvalidOperationException>(() => tls.Server.Execute(Session, connection));
        var ours = Outcome<SourceException>(() => TableSource.OpenPostgres(connection, Session).Drain()[1]);

        Assert.StartsWith(expected, psql);
        Assert.Equal(psql, ours);
    }

    [PostgresTheory]
    [InlineData(";SSL Mode=Require;Root Certificate={folder}/wrong.crt", "")]
    [InlineData("", "PGSSLMODE=verify-full")]
    public void Npgsqls_form_is_protected_as_well(string more, string environment)
    {
        var connection = tls.Server.ConnectionString + Fill(more);
        Set(environment);

        Assert.Contains("certificate was not accepted", Refusal(() => TableSource.OpenPostgres(connection, "SELECT 1")).Message);
    }

    [PostgresTheory]
    [InlineData("{url}?sslcrl=secret", "", "sslcrl")]
    [InlineData("{url}?service=secret", "", "service")]
    [InlineData("{url}", "PGSERVICE=secret", "PGSERVICE")]
    [InlineData("{url}", "PGSSLMINPROTOCOLVERSION=TLSv1.3", "PGSSLMINPROTOCOLVERSION")]
    [InlineData("{url}", "PGSSLMODE=secret", "PGSSLMODE")]
    [InlineData("{url}?sslmode=require&sslrootcert=system", "", "sslrootcert")]
    [InlineData("{url}?sslmode=verify-ca&sslrootcert={folder}/secret.crt", "", "sslrootcert")]
    [InlineData("{url}?hostaddr=127.0.0.1", "", "hostaddr")]
    [InlineData("{url}?port=secret", "", "port")]
    [InlineData("{url}?silence_timeout=secret", "", "silence_timeout")]
    [InlineData("{url}?secret=1", "", "unknown setting")]
    [InlineData("host=127.0.0.1 password={too long for a host name} secret", "", "malformed")]
    [InlineData("postgres://{login}@127.0.0.1:{closed},127.0.0.1:{closed}/postgres", "", "cannot be reached")]
    public void A_refusal_names_the_setting_and_no_value(string connection, string environment, string named)
    {
        connection = Fill(connection);
        Set(environment);

        var message = Refusal(() => TableSource.OpenPostgres(connection, "SELECT 1")).Message;

        Assert.Contains(named, message);
        Assert.DoesNotContain("secret", message);
    }

    [PostgresFact]
    public async Task Without_a_temporary_folder_the_server_waits_and_all_rows_come()
    {
        var connection = Fill("{url}?application_name=waiting");
        Set("TMPDIR={folder}/missing TMP={folder}/missing");
        using var source = TableSource.OpenPostgres(connection, "SELECT repeat('x', 4000) FROM generate_series(1, 8000)");

        await tls.Server.UntilAsync("""
            SELECT count(*) = 1 FROM pg_stat_activity
            WHERE application_name = 'waiting' AND wait_event = 'ClientWrite' AND query_start < now() - interval '1 second'
            """);

        Assert.Equal(8000, source.Count());
    }

    public void Dispose()
    {
        _closed.Dispose();
        foreach (var (name, value) in _environment)
        {
            Environment.SetEnvironmentVariable(name, value);
        }
    }

    private static string Outcome<TRefusal>(Func<string> connect)
        where TRefusal : Exception
    {
        try
        {
            return connect();
        }
        catch (TRefusal)
        {
            return Refused;
        }
    }

    private string Fill(string text) => text
        .Replace("{url}", tls.Server.Url)
        .Replace("{login}", $"{PostgresServer.User}:{Uri.EscapeDataString(PostgresServer.Password)}")
        .Replace("{pairs}", $"user={PostgresServer.User} password={PostgresServer.Password} dbname=postgres")
        .Replace("{password}", PostgresServer.Password)
        .Replace("{too long for a host name}", new string('x', 300))
        .Replace("{port}", $"{tls.Server.Port}")
        .Replace("{closed}", $"{_closed.Port}")
        .Replace("{folder}", tls.Folder);

    private void Set(string environment)
    {
        foreach (var pair in environment.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(pair => pair.Split('=', 2)))
        {
            _environment[pair[0]] = Environment.GetEnvironmentVariable(pair[0]);
            Environment.SetEnvironmentVariable(pair[0], Fill(pair[1]));
        }
    }
}
