using System.Diagnostics;
using StackExchange.Redis;

namespace MetaCapi.Cli.Tests;

/// <summary>A fact that is skipped without Linux's signals or Redis.</summary>
public sealed class RedisFactAttribute : FactAttribute
{
    public RedisFactAttribute(bool needsPostgres = false) => Skip = !OperatingSystem.IsLinux() ? "It needs Linux's signals."
        : !Environment.GetEnvironmentVariable("PATH").Split(':').Any(folder => File.Exists(Path.Join(folder, "redis-server"))) ? "redis-server is not installed."
        : needsPostgres ? PostgresServer.SkipReason
        : null;
}

/// <summary>A private Redis on loopback.</summary>
internal sealed class RedisServer : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("metacapi-redis-");
    private Process _process;
    private ConnectionMultiplexer _connection;

    public RedisServer() => Start();

    public string Address { get; } = $"127.0.0.1:{Loopback.FreePort()}";

    /// <summary>The data of each grain's state, by its key.</summary>
    public Dictionary<string, string> ReadState() => _connection.GetServer(Address).Keys(pattern: "*/state/*")
        .ToDictionary(key => key.ToString(), key => _connection.GetDatabase().HashGet(key, "data").ToString());

    public void WriteState(string key, string data) => _connection.GetDatabase().HashSet(key, [new("etag", "restored"), new("data", data)]);

    public void RequirePassword(string password) => _connection.GetServer(Address).ConfigSet("requirepass", password);

    /// <summary>Kills it and starts it again on its port, either from its append-only file or empty.</summary>
    public void Restart(bool keepData)
    {
        Kill();
        if (!keepData)
        {
            _folder.Delete(recursive: true);
            _folder.Create();
        }

        Start();
    }

    public void Dispose()
    {
        Kill();
        _folder.Delete(recursive: true);
    }

    private void Start()
    {
        string[] arguments = ["--bind", "127.0.0.1", "--port", Address.Split(':')[1], "--save", "", "--appendonly", "yes", "--dir", _folder.FullName];
        _process = Process.Start(new ProcessStartInfo("redis-server", arguments) { RedirectStandardOutput = true });
        while (_process.StandardOutput.ReadLine() is { } line && !line.Contains("Ready to accept"))
        {
        }

        _connection = ConnectionMultiplexer.Connect($"{Address},allowAdmin=true,connectTimeout=30000,syncTimeout=30000");
    }

    private void Kill()
    {
        _connection.Dispose();
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
    }
}
