namespace MetaCapi.Cli.Tests;

/// <summary>A file that a command reads must not be written under another of its names.</summary>
public sealed class SameFileTests : IDisposable
{
    private const string Replay = "metacapi replay saved.jsonl --sandbox --rejects";

    private readonly Workspace _workspace = new();
    private readonly string _saved = Repository.Read("tests/MetaCapi.Delivery.Tests/fixtures/rejects-v1.jsonl");

    public SameFileTests() => _workspace.Write("saved.jsonl", _saved);

    [LinuxFact]
    public async Task A_replay_into_a_link_to_its_input_is_refused()
    {
        (await _workspace.ShellAsync($"ln -s saved.jsonl soft.jsonl && {Replay} soft.jsonl")).Is(2, "already uses");
        (await _workspace.ShellAsync($"ln saved.jsonl hard.jsonl && {Replay} hard.jsonl")).Is(2, "already uses");

        Assert.Equal(_saved, _workspace.Read("saved.jsonl"));
    }

    [LinuxFact]
    public async Task A_hard_link_is_the_same_file_and_a_copy_is_not()
    {
        (await _workspace.ShellAsync("ln saved.jsonl hard.jsonl && cp saved.jsonl copy.jsonl")).Is(0);

        Assert.True(IsSame("hard.jsonl", "saved.jsonl"));
        Assert.False(IsSame("copy.jsonl", "saved.jsonl"));
        Assert.False(IsSame("new.jsonl", "other.jsonl"));
    }

    public void Dispose() => _workspace.Dispose();

    private bool IsSame(string name, string other) => FilePaths.IsAmong(_workspace.PathOf(name), ["", _workspace.PathOf(other)]);
}
