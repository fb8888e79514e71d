namespace MetaCapi.Delivery.Tests;

/// <summary>Seeded schedules in which two replicas drain one outbox through every fault, its stores fail for a while, and one of them dies.</summary>
public sealed class ReplicaSimulationTests
{
    private const int Schedules = 400;

    [Fact]
    public async Task Every_event_ends_with_one_true_verdict_and_the_outbox_empty()
    {
        var seen = new HashSet<string>();
        for (var seed = 0; seed < Schedules; seed++)
        {
            try
            {
                using var world = new World(seed, seen);
                await world.RunAsync().WaitAsync(TimeSpan.FromMinutes(2));
            }
            catch (Exception error)
            {
                throw new InvalidOperationException($"Schedule {seed} failed.", error);
            }
        }

        Assert.Superset(new HashSet<string> { "death", "turned away", "Outage", "Setup", "Storage", "Refused", "Unconfirmed" }, seen);
    }

    private sealed class World : IDisposable
    {
        private const int RoundsWithFaults = 3, MostRounds = 100;

        private readonly FaultSchedule _schedule;
        private readonly HashSet<string> _seen;
        private readonly Rig _rig;
        private readonly PlainOutbox _outbox = new();
        private readonly ReplicaOutbox _mortal, _survivor;
        private readonly CancellationTokenSource _death = new();
        private readonly HttpClient _mortalsNetwork;
        private readonly int _diesAt, _removalsFailAt, _rejectsFailAt;
        private readonly HashSet<long> _unrecorded = [];
        private volatile bool _isMended, _removalsFail;

        public World(int seed, HashSet<string> seen)
        {
            (_schedule, _seen) = (new FaultSchedule(seed), seen);
            (_diesAt, _removalsFailAt, _rejectsFailAt) = (_schedule.Random.Next(1, 12), _schedule.Random.Next(1, 40), _schedule.Random.Next(1, 40));
            _rig = new Rig(_schedule.Configure, sandbox =>
            {
                _schedule.Configure(sandbox, () => _isMended);
                (sandbox.Deduplicate, sandbox.OnRequest) = (false, request => OnRequest(request.Number));
            });
            var lease = new ReplicaOutbox.LeaseRow();
            (_mortal, _survivor) = (new(_outbox, lease, _rig.Clock), new(_outbox, lease, _rig.Clock));
            _mortalsNetwork = new HttpClient(_rig.Sandbox.CreateHandler());
            _outbox.BeforeRemoving = () => _ = _removalsFail ? throw new IOException("The disk is full") : 0;
        }

        public async Task RunAsync()
        {
            // The outbox's ids are then the events' ids.
            var rows = _schedule.Rows.Select(row => row with { Consent = true, Email = $"person{row.Id}@example.com" }).ToList();
            await OutboxTests.AddAsync(_outbox, rows, _rig.Clock);
            OnRequest(0);
            using var mortal = new CapiClient(_rig.Options, _mortalsNetwork);
            for (var round = 0; round < MostRounds && _outbox.Ids.Count > 0; round++)
            {
                _isMended = round >= RoundsWithFaults;
                await Task.WhenAll(DrainAsync(mortal, _mortal, _death.Token), DrainAsync(_rig.Client, _survivor, CancellationToken.None));

                // The stores recover, and a dead replica's lease runs out. Once all is mended, so does the longest pause.
                (_removalsFail, _rig.Rejects.Error) = (false, null);
                _rig.Clock.Advance(_isMended ? TimeSpan.FromMinutes(20) : TimeSpan.FromSeconds(30));
            }

            Judge(rows);
        }

        public void Dispose()
        {
            _rig.Dispose();
            _death.Dispose();
            _mortalsNetwork.Dispose();
        }

        private void Judge(List<Lead> rows)
        {
            Assert.Empty(_outbox.Ids);
            var copies = _rig.StoredRows.CountBy(row => row).ToDictionary();
            foreach (var (row, lead) in rows.Index().Select(pair => (pair.Index + 1L, pair.Item)))
            {
                // What a replica could not record, or had in flight when it was cut off, may be done again. Nothing else is.
                var (verdicts, mayRepeat) = (_rig.Rejects.Where(reject => reject.Row == row).ToList(), _unrecorded.Contains(row));
                Assert.True(verdicts.Count > 0 || copies.ContainsKey(row), $"Event {row} is lost.");
                Assert.True(mayRepeat || verdicts.Count <= 1, $"Event {row} has two verdicts.");
                Assert.True(mayRepeat || lead.Source != "business_messaging" || copies.GetValueOrDefault(row) <= 1, $"Event {row} counts twice.");
                Assert.True(
                    mayRepeat || Confirmations(row) + verdicts.Count == 1,
                    $"Event {row} was confirmed {Confirmations(row)} times, with {verdicts.Count} rejects.");
                Assert.DoesNotContain(verdicts, reject => reject.Kind == FailureKind.NotDelivered);
                Assert.DoesNotContain(verdicts, reject => reject.Kind == FailureKind.Refused && !_schedule.IsAtFault(row, _rig.Sandbox));
                _seen.UnionWith(verdicts.Select(reject => reject.Kind.ToString()));
            }
        }

        private int Confirmations(long row) =>
            _rig.Sandbox.Requests.Count(request => request is { StatusCode: 200, Fault: null } && request.Events.Any(json => Rig.RowOf(json) == row));

        private void OnRequest(long number)
        {
            _schedule.ScriptLastingFault(_rig.Sandbox, number);
            _removalsFail |= number == _removalsFailAt;
            _rig.Rejects.Error ??= number == _rejectsFailAt ? new IOException("The disk is full") : null;
            if (number == _diesAt)
            {
                _mortal.IsDead = true;
                _ = _death.CancelAsync();
            }
        }

        private async Task DrainAsync(CapiClient client, ReplicaOutbox outbox, CancellationToken death)
        {
            var drain = new OutboxDrain(outbox, _rig.Options);
            var failures = new List<FailedRow>();
            var options = new SendOptions
            {
                Rejects = new SharedSink(_rig.Rejects, outbox),
                MaxOutage = _schedule.MaxOutage,
                OnBatch = result => failures.AddRange(result.Failures),
            };
            var error = await Record.ExceptionAsync(() => client.RunDrainAsync(drain, options, death));
            Assert.True(error is null or SendCanceledException or CapiException { Cause: not (StopCause.Callback or StopCause.Source) }, error?.ToString());
            lock (_seen)
            {
                _unrecorded.UnionWith([.. drain.Memory.Unremoved, .. drain.Memory.Unsaved.Select(reject => reject.Row)]);
                var wasCutOff = outbox.IsDead || error is CapiException { Cause: StopCause.Outage };
                _unrecorded.UnionWith(failures.Where(row => wasCutOff && row.Kind == FailureKind.Unconfirmed).Select(row => row.Row));
                _seen.Add(Ending(drain, outbox, error));
            }
        }

        private static string Ending(OutboxDrain drain, ReplicaOutbox outbox, Exception? error) => error switch
        {
            _ when outbox.IsDead && drain.HighestId > 0 => "death",
            CapiException stop => stop.Cause.ToString(),
            _ => drain.WasTurnedAway ? "turned away" : "finished",
        };
    }

    private sealed class SharedSink(ListSink sink, ReplicaOutbox owner) : IRejectSink
    {
        public ValueTask WriteAsync(IReadOnlyList<RejectedRow> rows, CancellationToken cancellationToken = default)
        {
            lock (sink)
            {
                return owner.IsDead ? throw new IOException("The process is dead.") : sink.WriteAsync(rows, cancellationToken);
            }
        }
    }
}
