namespace MetaCapi.Testing.Tests.Faults;

public sealed class ScheduleTests
{
    [Fact]
    public async Task Seeded_faults_repeat_with_their_seed_and_follow_their_rates()
    {
        var statuses = await RunAsync(seed: 1);

        Assert.Equal(statuses, await RunAsync(seed: 1));
        Assert.NotEqual(statuses, await RunAsync(seed: 2));
        Assert.InRange(statuses.Count(status => status == 500), 70, 130);
        Assert.InRange(statuses.Count(status => status == 502), 250, 350);

        static async Task<int[]> RunAsync(int seed)
        {
            await using var rig = await Rig.StartAsync(new() { Seed = seed, FaultRates = { [SandboxFault.Transient()] = 0.1, [SandboxFault.Html()] = 0.3 } });
            foreach (var json in Rig.Events(1000))
            {
                await rig.SendAsync(json);
            }

            return [.. rig.Sandbox.Requests.Select(request => request.StatusCode)];
        }
    }

    [Fact]
    public async Task The_script_comes_before_the_standing_fault_and_that_before_the_rates()
    {
        await using var rig = await Rig.StartAsync(new() { FaultRates = { [SandboxFault.Html(504)] = 1 } });
        rig.Sandbox.StandingFault = SandboxFault.Html(503);
        rig.Sandbox.Enqueue(SandboxFault.None());

        await rig.SendAsync(Rig.Event());
        await rig.SendAsync(Rig.Event());
        await rig.SendAsync(Rig.Event());
        rig.Sandbox.StandingFault = null;
        await rig.SendAsync(Rig.Event());

        Assert.Equal([200, 503, 503, 504], rig.Sandbox.Requests.Select(request => request.StatusCode));
    }
}
