using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using Orleans.Concurrency;

namespace MetaCapi.Orleans;

/// <summary>Holds a job's latest run. A reminder revives it after its silo is lost, so the run needs no submitter.</summary>
[GrainType("metacapi-job")]
[Reentrant]
internal sealed class JobGrain : Grain, IJobGrain, IRemindable, IDisposable
{
    private const string ReminderName = "keep-running";

    private static readonly TimeSpan WatchInterval = TimeSpan.FromMilliseconds(250), ShortestReminder = TimeSpan.FromSeconds(5);

    private readonly StoredRecord<JobRecord> _stored;
    private readonly CancellationTokenSource _leaving = new();
    private readonly TimeSpan _reminderPeriod;
    private readonly ILogger _log;
    private JobDriver? _driver;
    private Task _driving = Task.CompletedTask;
    private JobStatus? _closed;

    public JobGrain([PersistentState("job")] IPersistentState<Packet> state, IOptions<ReminderOptions> reminders, ILogger<JobGrain> log)
    {
        (_stored, _log) = (new(state, DeactivateOnIdle), log);
        _reminderPeriod = reminders.Value.MinimumReminderPeriod > ShortestReminder ? reminders.Value.MinimumReminderPeriod : ShortestReminder;
    }

    private bool IsActive => _stored.Value is { Phase: JobPhase.Checking or JobPhase.Sending };

    public async Task<Packet> SubmitAsync(Packet packet)
    {
        var run = packet.Open<JobRecord>()!;
        await _stored.UpdateAsync(last => last is null ? run : last.Phase == JobPhase.Closed ? Resumption.Of(run, last) : last);
        if (IsActive)
        {
            await this.RegisterOrUpdateReminder(ReminderName, _reminderPeriod, _reminderPeriod);
        }

        KeepDriving();
        return Packet.Of(StatusOf(_stored.Value!));
    }

    public async Task<Packet> WatchAsync(string runId, bool stop)
    {
        await _stored.UpdateAsync(run => stop && run?.RunId == runId && IsActive && !run.IsStopping ? run with { IsStopping = true } : run);
        KeepDriving();
        await Task.WhenAny(_driving, Task.Delay(WatchInterval));
        return Packet.Of(_stored.Value is { Phase: not JobPhase.Closed } run && run.RunId == runId ? StatusOf(run) : _closed?.RunId == runId ? _closed : null);
    }

    public Task NoteSavedRejectsAsync(string runId, int partition, long entry) =>
        _stored.UpdateAsync(run => run?.RunId == runId ? run with { SavedRejects = new LogPlace(partition, entry) } : run);

    public async Task CloseAsync(string runId, bool keepsCheckpoints)
    {
        if (_stored.Value is not { Phase: JobPhase.Ended } run || run.RunId != runId)
        {
            return;
        }

        _closed = StatusOf(run);
        await JobDriver.DeleteAsync(GrainFactory, run, onlyChecks: false, _log);
        await _stored.UpdateAsync(current => current?.RunId != runId ? current : !keepsCheckpoints ? null : run with
        {
            Phase = JobPhase.Closed,
            Partitions = run.Reports.Count == 0 ? run.Partitions : [.. run.Partitions.Zip(run.Reports, StartAtCheckpoint)],
            Reports = [],
        });
        await ForgetReminderAsync();
    }

    public Task ThrottleAsync(TimeSpan pause)
    {
        _driver?.Pause(pause);
        return Task.CompletedTask;
    }

    public Task ReceiveReminder(string reminderName, TickStatus status)
    {
        KeepDriving();
        return ForgetReminderAsync();
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken) => _leaving.CancelAsync();

    public void Dispose() => _leaving.Dispose();

    private static PartitionPlan StartAtCheckpoint(PartitionPlan plan, PartitionReport report) =>
        plan with { Start = report.Checkpoint, FailuresAtStart = report.FailuresAtCheckpoint };

    private JobStatus StatusOf(JobRecord run) =>
        new(run.RunId, !IsActive, run.IsStopping, run.Failure, run.SavedRejects, IsActive ? _driver?.Reports ?? [] : run.Reports)
        {
            Ingredients = run.Request.Ingredients,
        };

    private void KeepDriving()
    {
        if (IsActive && _driving.IsCompleted && !_stored.IsLost)
        {
            _driver = new JobDriver(GrainFactory, _stored, _log, _leaving.Token);
            _driving = _driver.RunAsync();
            _driving.Ignore();
        }
    }

    private async Task ForgetReminderAsync()
    {
        if (!IsActive && await this.GetReminder(ReminderName) is { } reminder && !IsActive)
        {
            await this.UnregisterReminder(reminder);
        }
    }
}
