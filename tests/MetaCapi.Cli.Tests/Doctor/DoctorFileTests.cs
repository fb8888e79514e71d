using MetaCapi.Sqlite;
using Microsoft.Data.Sqlite;

namespace MetaCapi.Cli.Tests;

public sealed class DoctorFileTests : IDisposable
{
    private const string Doctor = "doctor --sandbox --state s.db --rejects r.jsonl";

    private readonly Workspace _workspace = new();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Files_that_are_absent_or_empty_pass_and_stay_so(bool exist)
    {
        Array.ForEach<string>(exist ? ["s.db", "r.jsonl"] : [], name => _workspace.Write(name, ""));

        (await RunUnchangedAsync()).Is(0).Has("ok", "state", "s.db").Has("ok", "rejects", "r.jsonl");
    }

    [Fact]
    public async Task What_a_crash_left_passes_and_is_not_tidied_up()
    {
        using (var state = StateFile.Open(_workspace.PathOf("live.db")))
        {
            await state.SetWatermarkAsync("job", "5");
            File.Copy(_workspace.PathOf("live.db"), _workspace.PathOf("s.db"));
            File.Copy(_workspace.PathOf("live.db-wal"), _workspace.PathOf("s.db-wal"));
        }

        _workspace.Write("s.db.lock", "");
        _workspace.Write("s.db.lock-holder", "process 1");
        _workspace.Write("r.jsonl", "{\"rejects_version\":1,\"ro");

        (await RunUnchangedAsync()).Is(0).Has("ok", "state").Has("ok", "rejects");
    }

    [Fact]
    public async Task Files_of_another_kind_fail()
    {
        _workspace.Write("s.db", Orders.Csv(3));
        _workspace.Write("r.jsonl", Orders.Csv(3));

        (await RunUnchangedAsync()).Is(2).Has("failed", "state", " s.db is not a MetaCapi state file").Has("failed", "rejects", "not a rejects file");
    }

    [Fact]
    public async Task A_damaged_state_file_fails()
    {
        StateFile.Open(_workspace.PathOf("s.db")).Dispose();
        var bytes = File.ReadAllBytes(_workspace.PathOf("s.db"));
        bytes.AsSpan(4096).Fill(0xAB);
        _workspace.Write("s.db", bytes);

        (await RunUnchangedAsync()).Is(2).Has("failed", "state", "file s.db is damaged");
    }

    [Fact]
    public async Task Another_runs_lock_is_named_and_stays_held()
    {
        using var state = RunLock.Take(_workspace.PathOf("s.db"));
        using var rejects = RunLock.Take(_workspace.PathOf("r.jsonl"));
        var holder = $"process {Environment.ProcessId} on";

        (await _workspace.RunAsync(Doctor)).Is(2).Has("failed", "state", holder).Has("failed", "rejects", holder);

        Assert.Contains(holder, Assert.Throws<RunLockedException>(() => RunLock.Take(_workspace.PathOf("s.db"))).Holder);
    }

    [LinuxFact]
    public async Task A_write_lock_that_another_process_keeps_fails_and_its_open_connection_does_not()
    {
        StateFile.Open(_workspace.PathOf("s.db")).Dispose();
        using var other = new SqliteConnection($"Data Source={_workspace.PathOf("s.db")};Pooling=false");
        other.Open();

        using (other.BeginTransaction(deferred: false))
        {
            (await _workspace.RunAsync(Doctor)).Is(2).Has("failed", "state", "locked by another process", "Fix:");
        }

        (await _workspace.RunAsync(Doctor)).Is(0).Has("ok", "state");
    }

    [Theory]
    [InlineData("--state absent/s.db", "state", "does not exist")]
    [InlineData("--rejects .", "rejects", "must name a file")]
    [InlineData("--state same --rejects same", "state", "already uses")]
    public async Task A_path_that_send_would_refuse_fails(string options, string subject, string said) =>
        (await _workspace.RunAsync($"doctor --sandbox {options}")).Is(2).Has("failed", subject, said);

    [LinuxFact]
    public async Task A_folder_or_file_that_may_not_be_written_to_fails()
    {
        // Root may write anywhere, unless it gives that up.
        var asUser = Environment.IsPrivilegedProcess ? "setpriv --bounding-set=-dac_override --inh-caps=-dac_override" : "";

        var outcome = await _workspace.ShellAsync(
            $"mkdir -m 555 shut; touch r.jsonl; chmod 444 r.jsonl; {asUser} metacapi doctor --sandbox --state shut/s.db --rejects r.jsonl");

        outcome.Is(2).Has("failed", "state", "folder of shut/s.db", "Fix:").Has("failed", "rejects", "r.jsonl may not be", "Fix:");
    }

    [LinuxFact]
    public async Task A_device_can_take_rejects_but_no_state()
    {
        (await _workspace.RunAsync("doctor --sandbox --rejects /dev/null")).Is(0).Has("not checked", "rejects", "device");
        (await _workspace.RunAsync("doctor --sandbox --state /dev/null")).Is(2).Has("failed", "state", "device");
        (await _workspace.ShellAsync("mkfifo pipe; metacapi doctor --sandbox --state pipe")).Is(2).Has("failed", "state", "is a pipe");
    }

    [Fact]
    public void Too_little_free_space_fails()
    {
        var check = new WrittenFileChecks([], leastFreeBytes: long.MaxValue).State(_workspace.PathOf("s.db"));

        Assert.Equal(CheckStatus.LocalFault, check.Status);
        Assert.Contains("MiB free", check.Text);
    }

    public void Dispose() => _workspace.Dispose();

    private async Task<Outcome> RunUnchangedAsync()
    {
        var before = _workspace.Snapshot();
        var outcome = await _workspace.RunAsync(Doctor);
        Assert.Equal(before, _workspace.Snapshot());
        return outcome;
    }
}
