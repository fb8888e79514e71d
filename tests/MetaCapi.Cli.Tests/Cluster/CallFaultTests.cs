using MetaCapi.Orleans;

namespace MetaCapi.Cli.Tests;

[Collection(nameof(Clusters))]
public sealed class CallFaultTests
{
    [Theory]
    [InlineData("PartitionGrain.FollowAsync", "a later version", "state of version 2")]
    [InlineData("PartitionGrain.FollowAsync", "no totals", "ArgumentNullException")]
    [InlineData("PartitionGrain.FollowAsync", "a throw", "no such method")]
    [InlineData("PageGrain.WriteAsync", "a throw", "no such method")]
    public async Task A_fault_that_would_stay_is_logged_and_fails_the_run_and_the_next_one_works(string method, string fault, string message)
    {
        await using var silo = await LocalSilo.StartAsync();
        silo.WritePart("a", 1, 100, amount: "lots");
        silo.WritePart("b", 101, 10);
        silo.OnCall = call => NameOf(call) == method ? Fail(call, fault) : call.Invoke();

        var error = await Assert.ThrowsAsync<CapiException>(silo.RunAsync);
        silo.OnCall = call => call.Invoke();

        Assert.Contains(message, error.Message);
        Assert.Contains(silo.Warnings, warning => warning.Contains(message));
        var total = (await silo.RunAsync()).Total;
        Assert.Equal((10, 100, false), (total.EventsReceived, total.EventsFailed, total.StoppedEarly));
    }

    [Fact]
    public async Task A_submitter_gives_up_on_a_fault_that_would_stay_and_state_that_cannot_be_deleted_is_left()
    {
        await using var silo = await LocalSilo.StartAsync();
        silo.WritePart("a", 1, 10);

        silo.OnCall = call => NameOf(call) == "JobGrain.WatchAsync" ? Fail(call, "a throw") : call.Invoke();
        Assert.Contains("no such method", (await Assert.ThrowsAsync<CapiException>(silo.RunAsync)).Message);
        silo.OnCall = call => NameOf(call) == "PartitionGrain.DeleteAsync" ? Fail(call, "a throw") : call.Invoke();

        Assert.Equal(10, (await silo.RunAsync()).Total.EventsReceived);
        Assert.Contains(silo.Warnings, warning => warning.Contains("no such method"));
    }

    [Fact]
    public async Task Faults_of_transport_and_storage_are_logged_and_retried()
    {
        await using var silo = await LocalSilo.StartAsync();
        silo.WritePart("a", 1, 10);
        var faults = new Queue<Exception>([new TimeoutException("no answer"), new SiloUnavailableException(), new OrleansException("storage is down")]);
        silo.OnCall = call => NameOf(call) == "PartitionGrain.FollowAsync" && faults.TryDequeue(out var fault) ? throw fault : call.Invoke();

        Assert.Equal(10, (await silo.RunAsync()).Total.EventsReceived);
        Assert.Contains("TimeoutException", Assert.Single(silo.Warnings));
    }

    private static string NameOf(IIncomingGrainCallContext call) => $"{call.Grain.GetType().Name}.{call.MethodName}";

    private static Task Fail(IIncomingGrainCallContext call, string fault)
    {
        call.Response = global::Orleans.Serialization.Invocation.Response.FromResult(fault switch
        {
            "a later version" => new Packet { Version = 2, Json = "{}" },
            "no totals" => new Packet { Version = 1, Json = """{"Name":"a.csv","State":"Ended","Pixels":null}""" },
            _ => throw new NotSupportedException("no such method"),
        });
        return Task.CompletedTask;
    }
}
