using System.Text.Json;
using MetaCapi.Orleans;

namespace MetaCapi.Cli.Tests;

/// <summary>The fixture is what Redis held of a run that ended unattended: two partitions, one with a full page of its log.</summary>
[Collection(nameof(Clusters))]
public sealed class StoredStateTests
{
    private const string FixtureKey = "fd8a9005e4d65cf8b51f1c731531ad5c";

    [Fact]
    public void A_job_keeps_its_key() => Assert.Equal(FixtureKey, new JobRequest("/srv/jobs/job.yaml", "any", new Dictionary<string, string>()).ToKey());

    [RedisFact]
    public async Task State_of_version_1_opens_whole_and_that_of_a_later_version_is_left_alone()
    {
        using var cluster = await TestCluster.StartAsync(files: 1, rowsEach: 1);
        var key = new JobRequest(cluster.Workspace.PathOf("job.yaml"), "any", new Dictionary<string, string>()) { Endpoint = cluster.Sandbox.Endpoint };
        var fixture = JsonSerializer.Deserialize<Dictionary<string, string>>(Repository.Read("tests/MetaCapi.Cli.Tests/fixtures/cluster-v1.json"));
        var later = fixture.Single(state => state.Key.Contains(FixtureKey));
        var (laterKey, laterData) = (later.Key.Replace(FixtureKey, (key with { PixelId = "88" }).ToKey()), later.Value.Replace("\"Version\":1", "\"Version\":2"));
        foreach (var (name, data) in fixture.Append(new(laterKey, laterData)))
        {
            cluster.Redis.WriteState(name.Replace(FixtureKey, key.ToKey()), data);
        }

        await cluster.AddWorkersAsync(1);
        var outcome = (await cluster.Submit("--rejects r.jsonl").WaitAsync()).Is(0, "ended unattended");
        (await cluster.Submit("--pixel-id 88").WaitAsync()).Is(2, "state of version 2");

        var rejects = RejectFile.Read(cluster.Workspace.PathOf("r.jsonl")).ToList();
        Assert.Equal(["partial,2,88,A", "partial,1,1,B"], outcome.Lines[1..3].Select(line => string.Join(',', line.Split(',')[..4])));
        Assert.Equal([.. Enumerable.Range(3, 88), 92], rejects.Select(reject => (int)reject.Row));
        Assert.Equal(["invalid_row", "refused"], rejects.Select(reject => reject.Code).Distinct());
        Assert.Equal(Orders.Hash("b72@example.com"), JsonElement.Parse(rejects[^1].Event.Span).At("user_data.em"));
        Assert.Equal([new(laterKey, laterData)], cluster.Redis.ReadState());
    }
}
